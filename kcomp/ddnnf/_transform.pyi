from collections.abc import Iterable

from kcomp.cnf._clauses import Clauses
from kcomp.ddnnf._nodes import Nodes, Store
from kcomp.ddnnf._numbers import Costs

def copy_into(
    store: Store, nodes: Nodes, images: dict[int, int] | None = None, costs: Costs | None = None
) -> int: ...
def rewrite(
    nodes: Nodes, images: dict[int, int] | None = None, literals: Iterable[int] = (), costs: Costs | None = None
) -> Nodes: ...
def smooth(nodes: Nodes, variables: Iterable[int]) -> Nodes: ...
def tseitin(nodes: Nodes, variables: int) -> tuple[Clauses, int, int]: ...
