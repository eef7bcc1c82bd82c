from collections.abc import Iterable, Mapping
from fractions import Fraction

from kcomp.queries._nodes import Nodes
from kcomp.queries._numbers import Costs, Wides

class Enumerator:
    def __init__(
        self, nodes: Nodes, variables: Iterable[int], assume: Iterable[int], alive: Costs, total: bool
    ) -> None: ...
    def __iter__(self) -> Enumerator: ...
    def __next__(self) -> list[int]: ...

class Sampler:
    def __init__(
        self, nodes: Nodes, variables: Iterable[int], mass: Wides, weights: Mapping[int, Fraction], seed: int
    ) -> None: ...
    def draw(self) -> list[int]: ...
