from collections.abc import Sequence

from kcomp.cnf._clauses import Clauses
from kcomp.dtree._tree import Tree

def guide(
    tree: Tree, clauses: Clauses, balance: bool, shallow: bool = False
) -> tuple[Sequence[int], Sequence[int]]: ...
def light_first_order(tree: Tree, clauses: Clauses) -> Sequence[int]: ...
