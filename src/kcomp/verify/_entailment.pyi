from kcomp.cnf._clauses import Clauses
from kcomp.queries._nodes import Nodes

def first_not_entailed(nodes: Nodes, clauses: Clauses) -> int | None: ...
