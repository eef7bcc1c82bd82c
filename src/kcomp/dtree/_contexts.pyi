from collections.abc import Iterable

from kcomp.cnf._clauses import Clauses
from kcomp.dtree._tree import Tree

class Contexts:
    def __init__(self, tree: Tree, clauses: Clauses, fixed: Iterable[int] = ()) -> None: ...
    def __getitem__(self, node: int) -> list[int]: ...
