from kcomp._poll import Poller
from kcomp.cnf._clauses import Clauses

class Solver:
    conflicts: int
    def __init__(
        self, clauses: Clauses, variables: int, poller: Poller, implied: Clauses | None = None
    ) -> None: ...
    def solve(self, patience: int = -1, phase: list[int] | None = None) -> bool | None: ...
    def signs(self) -> list[int]: ...
