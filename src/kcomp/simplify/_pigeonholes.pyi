from kcomp.base._poll import Poller
from kcomp.cnf._clauses import Clauses

def pigeonhole_consequences(clauses: Clauses, poller: Poller, effort: int) -> Clauses: ...
