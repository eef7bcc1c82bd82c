from kcomp.base._poll import Poller
from kcomp.cnf._clauses import Clauses

class Xors:
    rows: Clauses
    def __init__(self, clauses: Clauses, poller: Poller) -> None: ...
