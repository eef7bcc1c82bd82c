"""What DDDMP, dd's JSON and live dd functions have in common: complement edges, and several roots."""

from __future__ import annotations

from typing import NamedTuple

from kcomp.base.errors import FormatError, UsageError
from kcomp.cnf.domain import Domain
from kcomp.obdd._function import if_then_else, over
from kcomp.obdd._plain import PlainDiagram
from kcomp.obdd.manager import OBDD, OBDDManager, space_of


class Roots(NamedTuple):
    """The functions of one file, over the variables of `domain`. They may have `labels`."""

    manager: OBDDManager
    domain: Domain
    functions: list[OBDD]
    labels: list[str] | None = None

    @property
    def order(self) -> list[int]:
        return list(filter(self.domain.counts, self.manager.order))


class Complemented(NamedTuple):
    """Node 1 is true, and `nodes[i]` is node i + 2, as (variable, low, high). Minus means complement.

    High edges are never negative, and the deepest nodes come first, as dd's readers expect.
    """

    nodes: list[tuple[int, int, int]]
    roots: list[int]


def complemented(roots: Roots) -> Complemented:
    decisions = PlainDiagram([roots.manager.true, *roots.functions])
    triples, edges = list(decisions), [-1, 1] + [0] * len(decisions)
    nodes: dict[tuple[int, int, int], int] = {}
    for place in sorted(range(len(triples)), key=lambda place: -triples[place][0]):
        level, low, high = triples[place]
        sign = 1 if edges[high] > 0 else -1
        node = decisions.order[level], sign * edges[low], sign * edges[high]
        edges[place + 2] = sign * nodes.setdefault(node, len(nodes) + 2)
    return Complemented(list(nodes), [edges[root] for root in decisions.roots[1:]])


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


def one_of_roots(roots: Roots, root: int | None, file: str, line: int) -> OBDD:
    total = len(roots.functions)
    if root is None and total != 1:
        advice = "choose one with --root (root=N), from 0, or read them all with manager.load"
        raise FormatError(f"the file holds {total} functions; {advice}", file, line)
    if not 0 <= (root or 0) < total:
        raise FormatError(f"there is no root {root}: the file holds {total}, numbered from 0", file, line)
    return over(roots.functions[root or 0], roots.domain)
