from kcomp.base._poll import Poller
from kcomp.cnf._clauses import Clauses
from kcomp.tdd._level import Level

class Frontier:
    count: int
    bytes: int

class Leaves:
    def __init__(self, clauses: Clauses, variables: int) -> None: ...
    def leaf(self, variable: int, poller: Poller) -> tuple[Frontier, Level]: ...
