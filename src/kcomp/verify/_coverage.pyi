from kcomp.cnf._clauses import Clauses
from kcomp.queries._nodes import Nodes
from kcomp.sat.oracle import Oracle

class NotDecisionsError(Exception): ...

def covers(nodes: Nodes, clauses: Clauses, variables: int, oracle: Oracle) -> bool: ...
