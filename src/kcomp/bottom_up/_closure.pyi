from kcomp.base._poll import Poller
from kcomp.cnf._clauses import Clauses

class Closure:
    def __init__(self, clauses: Clauses, implied: Clauses, variables: int, poller: Poller) -> None: ...
