"""What DDDMP, dd's JSON and live dd functions have in common: complement edges, and several roots."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from kcomp.base.errors import UsageError
from kcomp.cnf.domain import Domain
from kcomp.obdd._function import if_then_else, triples_of
from kcomp.obdd.manager import OBDD, OBDDManager, space_of


class Complemented(NamedTuple):
    """Node 1 is true, and `nodes[i]` is node i + 2, as (variable, low, high). Minus means complement.

    High edges are never negative, and the deepest nodes come first, as dd's readers expect.
    """

    nodes: list[tuple[int, int, int]]
    root: int


def complemented(diagram: OBDD) -> Complemented:
    triples, root = triples_of(diagram)
    level = {variable: place for place, variable in enumerate(diagram.order)}
    edges = [-1, 1] + [0] * len(triples)
    nodes: dict[tuple[int, int, int], int] = {}
    for place in sorted(range(len(triples)), key=lambda place: -level[triples[place][0]]):
        variable, low, high = triples[place]
        sign = 1 if edges[high] > 0 else -1
        edges[place + 2] = sign * nodes.setdefault((variable, sign * edges[low], sign * edges[high]), len(nodes) + 2)
    return Complemented(list(nodes), edges[root])


class Assembly:
    """Functions by a file's node numbers, each defined before it is used."""

    def __init__(self, domain: Domain, order: list[int]) -> None:
        self.manager = OBDDManager()
        space_of(self.manager).admit(domain, order)
        self.built: dict[int, OBDD] = {}

    def function(self, edge: int) -> OBDD:
        if abs(edge) not in self.built:
            raise UsageError(f"node {abs(edge)} is not defined before its use: it is missing, or on a cycle")
        return self.built[edge] if edge > 0 else ~self.built[-edge]

    def define(self, node: int, function: OBDD) -> None:
        if node <= 0 or node in self.built:
            raise UsageError(f"node {node} is defined twice, or is not a positive number")
        self.built[node] = function

    def decide(self, node: int, variable: int, low: int, high: int) -> None:
        self.define(node, if_then_else(self.manager.var(variable), self.function(high), self.function(low)))


def pick_root(roots: Sequence[int], root: int | None) -> int:
    if root is None and len(roots) != 1:
        raise UsageError(f"the file holds {len(roots)} functions; choose one with --root (root=N), from 0")
    if not 0 <= (root or 0) < len(roots):
        raise UsageError(f"there is no root {root}: the file holds {len(roots)}, numbered from 0")
    return roots[root or 0]
