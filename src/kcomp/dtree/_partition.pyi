from kcomp.base._poll import Poller
from kcomp.cnf._clauses import Clauses
from kcomp.dtree._tree import Tree

def tree_by_bisection(clauses: Clauses, seed: int, least_share: float, poller: Poller) -> Tree: ...
