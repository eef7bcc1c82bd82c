from collections.abc import Sequence

from kcomp.cnf._clauses import Clauses
from kcomp.sat._solver import Solver

class Samples:
    count: int
    def __init__(self, clauses: Clauses, scopes: Clauses, homes: Sequence[int], solver: Solver, seed: int) -> None: ...
    def draw(self, wanted: int, effort: int) -> bool: ...
    def take(self, models: Sequence[list[int]], originals: Sequence[int]) -> None: ...
