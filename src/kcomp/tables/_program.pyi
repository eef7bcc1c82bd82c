from kcomp.cnf._clauses import Clauses
from kcomp.dtree._tree import Tree

LONGEST_CLAUSE: int

class TableProgram:
    entries: int
    variables: int
    def __init__(self, tree: Tree, clauses: Clauses) -> None: ...
