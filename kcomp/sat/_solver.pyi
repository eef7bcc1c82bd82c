from kcomp._poll import Poller
from kcomp.cnf._clauses import Clauses

class Solver:
    def __init__(
        self, clauses: Clauses, variables: int, poller: Poller, implied: Clauses | None = None
    ) -> None: ...
    def solve(self) -> list[int] | None: ...
