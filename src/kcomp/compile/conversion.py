"""A compiled form as an OBDD under a chosen order."""

from kcomp.base.errors import UsageError
from kcomp.base.options import ORDER
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import make_cnf
from kcomp.obdd.manager import OBDD, OBDDManager, space_of, taken_in
from kcomp.obdd.orders import OrderSource, build_order
from kcomp.queries.compiled import Compiled, nodes_of


def to_obdd(
    compiled: Compiled, order: OrderSource, seed: int, manager: OBDDManager | None = None, by: str | None = None
) -> OBDD:
    """`auto` keeps a manager's or an OBDD's order, and for a circuit follows its decisions from the root."""
    method = order if isinstance(order, str) and ORDER.names(order) else None
    if method == "auto":
        if manager is not None or isinstance(compiled, OBDD):
            return (manager or OBDDManager()).copy(compiled, by=by)
        variables = _depth_first_order(compiled)
    elif method not in (None, "natural"):
        raise UsageError(f"the order {method} needs clauses; for a compiled form use auto, natural or a file")
    else:
        variables = build_order(make_cnf(Clauses(), domain_of(compiled)), order, seed=seed).variables
    manager = manager or OBDDManager()
    return taken_in(manager, compiled, space_of(manager).place(domain_of(compiled), by), variables, impose=True)


def _depth_first_order(compiled: Compiled) -> list[int]:
    nodes = nodes_of(compiled)
    order: dict[int, None] = {}
    visited, pending = set(), [len(nodes) - 1]
    while pending:
        node = pending.pop()
        if node not in visited:
            visited.add(node)
            _, label, children = nodes.node(node)
            if label:
                order.setdefault(abs(label))
            pending += sorted(children, reverse=True)
    return list(order)
