from kcomp.cnf._clauses import Clauses
from kcomp.dtree._tree import Tree

LONGEST_CLAUSE: int

class Program:
    entries: int
    variables: int
    def __init__(self, tree: Tree, clauses: Clauses) -> None: ...
