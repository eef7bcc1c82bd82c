from collections.abc import Sequence

from kcomp.cnf._clauses import Clauses
from kcomp.dtree._tree import Tree

FIRST: int
DEEPEST: int
CUTSET: int

def hang_variables(tree: Tree, clauses: Clauses, variables: int, where: int) -> Sequence[int]: ...
