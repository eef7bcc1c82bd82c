from collections.abc import Sequence

from kcomp.cnf._clauses import Clauses
from kcomp.dtree._tree import Tree

LONGEST_CLAUSE: int

class Program:
    entries: int
    cost: float
    width: int
    fixed: int
    variables: int
    def __init__(self, tree: Tree, clauses: Clauses, fixed: Sequence[int]) -> None: ...
