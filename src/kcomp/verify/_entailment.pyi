from kcomp.cnf._clauses import Clauses
from kcomp.queries._nodes import Nodes

def first_falsified(nodes: Nodes, clauses: Clauses) -> int | None: ...
