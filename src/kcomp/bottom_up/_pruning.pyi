from kcomp.cnf._clauses import Clauses
from kcomp.queries._nodes import Nodes
from kcomp.sat._solver import Solver

class Pruner:
    calls: int
    killed: int
    refuted: int
    def __init__(self, clauses: Clauses, solver: Solver, circuit: Nodes | None) -> None: ...
    def begin_level(self, expected_states: float) -> None: ...
