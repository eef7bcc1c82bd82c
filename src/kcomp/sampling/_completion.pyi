from collections.abc import Sequence

from kcomp.sat._solver import Solver

class Completion:
    def __init__(self, solver: Solver, wanted: Sequence[int]) -> None: ...
    def extend(self, model: Sequence[int]) -> list[int] | None: ...
