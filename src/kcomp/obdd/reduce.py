"""Reduced diagrams from truth tables, decision trees and unreduced diagrams."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from kcomp.base.errors import UsageError
from kcomp.cnf.domain import Literal
from kcomp.obdd._function import Function, if_then_else

F = TypeVar("F", bound=Function)
Var = Callable[[Literal], F]
"""A manager's function for each literal."""


def truth_table(true: F, var: Var[F], values: Iterable[object], variables: Sequence[int]) -> F:
    constants: dict[object, F] = {0: ~true, 1: true, "0": ~true, "1": true}
    try:
        row = [constants[value] for value in values]
    except (KeyError, TypeError):
        raise UsageError("a truth table holds only 0 and 1, or False and True") from None
    if len(row) != 1 << len(variables) or len(set(variables)) != len(variables):
        raise UsageError(f"{len(variables)} distinct variables need 2^{len(variables)} values, not {len(row)}")
    for variable in reversed(variables):
        test = var(variable)
        row = [if_then_else(test, high, low) for low, high in zip(row[::2], row[1::2], strict=True)]
    return row[0]


def decision_tree(true: F, var: Var[F], tree: object) -> F:
    def expand(node: Any) -> Any:
        return bool(node) if isinstance(node, int) and node in (0, 1) else node

    return fold(true, var, tree, expand, key=id)


def diagram(true: F, var: Var[F], nodes: Mapping[Any, Any], root: Hashable) -> F:
    def key(node: Any) -> Hashable:
        if not isinstance(node, Hashable):
            raise UsageError(f"expected a node's key, True or False, not {node!r}")
        # True equals 1, so the type has to tell a terminal from a node with that key.
        return isinstance(node, bool), node

    def expand(node: Any) -> Any:
        if isinstance(node, bool) or (node not in nodes and node in (0, 1)):
            return bool(node)
        if node not in nodes:
            raise UsageError(f"the diagram refers to node {node!r}, which it does not define")
        return nodes[node]

    return fold(true, var, root, expand, key)


def fold(true: F, var: Var[F], root: Any, expand: Callable[[Any], Any], key: Callable[[Any], Hashable]) -> F:
    """Build from the leaves up. `expand` gives a bool or `(variable, low, high)` for a node."""
    built: dict[Hashable, F] = {}
    opened: dict[Hashable, Any] = {}
    pending = [(root, False)]
    while pending:
        node, children_done = pending.pop()
        name = key(node)
        if children_done:
            variable, low, high = opened.pop(name)
            built[name] = if_then_else(var(variable), built[key(high)], built[key(low)])
        elif name in opened:
            raise UsageError("the diagram has a cycle")
        elif name not in built:
            parts = expand(node)
            if isinstance(parts, bool):
                built[name] = true if parts else ~true
            elif isinstance(parts, tuple | list) and len(parts) == 3:
                opened[name] = parts
                pending += [(node, True), (parts[1], False), (parts[2], False)]
            else:
                raise UsageError(f"expected True, False or (variable, low, high), not {parts!r}")
    return built[key(root)]
