from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

class Numbers:
    def __getitem__(self, slot: int) -> Any: ...

class Densities(Numbers):
    def __init__(self, largest: int, bits: int, assume: Iterable[int]) -> None: ...

class Wides(Numbers):
    def __init__(self, largest: int, weights: Mapping[int, Fraction]) -> None: ...

class Costs(Numbers):
    def __init__(self, largest: int, costs: Mapping[int, float]) -> None: ...

class Residues(Numbers):
    def __init__(self, largest: int, seed: int, assume: Iterable[int]) -> None: ...

class Rationals(Numbers):
    def __init__(self, weights: Mapping[int, Fraction]) -> None: ...
