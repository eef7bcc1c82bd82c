"""What DDDMP, dd's JSON and live dd functions have in common: names, and complement edges."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from kcomp.base.errors import UsageError
from kcomp.cnf.domain import Domain
from kcomp.obdd._function import if_then_else, triples_of
from kcomp.obdd.manager import OBDD, OBDDManager


def export_names(domain: Domain) -> dict[int, str]:
    """The variables' own names if every one is a distinct word, and otherwise x1, x2, ..."""
    variables = range(1, domain.variables + 1)
    names = {variable: domain.label(variable) for variable in variables} if domain.names else {}
    if names and all(re.fullmatch(r"(?!x[0-9]+$)[A-Za-z_][\w.']*", name, re.ASCII) for name in names.values()):
        return names
    return {variable: f"x{variable}" for variable in variables}


def numbers_in_names(names: Sequence[str], total: int) -> list[int] | None:
    """The numbers in names such as x12, if all are like that and within the total."""
    matches = [re.fullmatch(r"x([1-9][0-9]{0,8})", name) for name in names]
    numbers = [int(match[1]) for match in matches if match]
    return numbers if len(set(numbers)) == len(names) and max(numbers, default=0) <= total else None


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

    def __init__(self, manager: OBDDManager) -> None:
        self.manager = manager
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


def declared(levels: Mapping[str, int]) -> tuple[Domain, list[int]]:
    """The domain and order for dd's levels by name: numbered as x12 says, or else as they are listed."""
    numbers = numbers_in_names(list(levels), len(levels))
    number = dict(zip(levels, numbers or range(1, len(levels) + 1), strict=True))
    names = {} if numbers else {variable: name for name, variable in number.items()}
    return Domain(len(levels), names), [number[name] for name in sorted(levels, key=levels.__getitem__)]
