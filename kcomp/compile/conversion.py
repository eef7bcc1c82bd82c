"""A compiled form as an OBDD under a chosen order."""

from kcomp.cnf.formula import CNF
from kcomp.ddnnf._nodes import LITERAL
from kcomp.ddnnf.compiled import Compiled
from kcomp.dtree.linear import ORDERS, OrderSource, build_order
from kcomp.errors import UsageError
from kcomp.obdd.diagram import OBDD
from kcomp.obdd.manager import OBDDManager


def to_obdd(compiled: Compiled, order: OrderSource, seed: int) -> OBDD:
    """`auto` keeps an OBDD's order, and for a circuit follows its decisions from the root."""
    if order == "auto":
        if isinstance(compiled, OBDD):
            return compiled
        variables = _depth_first_order(compiled)
    elif order in ORDERS and order != "natural":
        raise UsageError(f"the order {order} needs clauses; for a compiled form use auto, natural or a file")
    else:
        variables = build_order(CNF((), compiled.variables, names=compiled.names), order, seed=seed).variables
    return OBDDManager(compiled.variables, order=variables).copy(compiled)


def _depth_first_order(compiled: Compiled) -> list[int]:
    nodes = compiled._view()
    order: dict[int, None] = {}
    visited, pending = set(), [len(nodes) - 1]
    while pending:
        node = pending.pop()
        if node not in visited:
            visited.add(node)
            kind, label, children = nodes.node(node)
            if label:
                order.setdefault(abs(label) if kind == LITERAL else label)
            pending += sorted(children, reverse=True)
    return list(order)
