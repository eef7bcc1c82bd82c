from collections.abc import Iterable

from kcomp.sat._solver import Solver

class Cycles:
    potentials: list[int]
    def __init__(self, solver: Solver, vertices: int, edges: Iterable[tuple[int, int, int, int]]) -> None: ...
