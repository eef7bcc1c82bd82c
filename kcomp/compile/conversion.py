"""A compiled form as an OBDD under a chosen order."""

from kcomp.cnf.formula import CNF
from kcomp.ddnnf.compiled import Compiled
from kcomp.dtree.linear import ORDERS, OrderSource, build_order
from kcomp.errors import UsageError
from kcomp.obdd.diagram import OBDD
from kcomp.obdd.manager import OBDDManager


def to_obdd(compiled: Compiled, order: OrderSource, seed: int, manager: OBDDManager | None = None) -> OBDD:
    """`auto` keeps a manager's or an OBDD's order, and for a circuit follows its decisions from the root."""
    method = order if isinstance(order, str) and order in ORDERS else None
    if method == "auto":
        if manager is not None or isinstance(compiled, OBDD):
            return (manager or OBDDManager()).copy(compiled)
        variables = _depth_first_order(compiled)
    elif method not in (None, "natural"):
        raise UsageError(f"the order {method} needs clauses; for a compiled form use auto, natural or a file")
    else:
        variables = build_order(CNF((), compiled.variables, names=compiled.names), order, seed=seed).variables
    manager = manager or OBDDManager()
    manager._impose(compiled._domain, variables)
    return manager.copy(compiled)


def _depth_first_order(compiled: Compiled) -> list[int]:
    nodes = compiled._view()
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
