"""Clauses under a prefix, as every method takes them."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from kcomp.base import limits

PYTHON_STEPS = 40  # for one literal that Python handles

Witness = set[int] | None
"""The true variables of level 0 in a solution, or None if there is none."""


class Matrix(NamedTuple):
    """Each variable that occurs has a level. Odd ones are universal, and 0 is the outermost."""

    clauses: list[list[int]]
    level: dict[int, int]

    @property
    def total(self) -> int:
        return max(self.level, default=0)

    @property
    def size(self) -> int:
        return sum(map(len, self.clauses))

    def blocks(self) -> dict[int, list[int]]:
        """By level, outermost first."""
        blocks: dict[int, list[int]] = {}
        for variable in sorted(self.level, key=lambda own: (self.level[own], own)):
            blocks.setdefault(self.level[variable], []).append(variable)
        return blocks


def reduced(clause: Iterable[int], level: Mapping[int, int]) -> list[int]:
    """Without the universals that have no existential further in. The clause is no tautology."""
    depths = [(level[abs(literal)], literal) for literal in clause]
    last = max((depth for depth, _ in depths if depth % 2 == 0), default=-1)
    return [literal for depth, literal in depths if depth <= last]


def matrix_of(clauses: Iterable[list[int]], level: Mapping[int, int]) -> Matrix:
    """A variable that `level` lacks is at 0. Blocks that lose all that is between them merge, except with level 0."""
    rows, depth = [], {}
    for index, clause in enumerate(clauses):
        own = dict.fromkeys(clause)
        if not any(-literal in own for literal in own):
            depth.update({abs(literal): level.get(abs(literal), 0) for literal in own})
            rows.append(reduced(own, depth))
        if index % 10_000 == 0:
            limits.current().check()
    used = {abs(literal): depth[abs(literal)] for row in rows for literal in row}
    merged, last = {0: 0}, 0
    for old in sorted(set(used.values()) - {0}):
        last = merged[old] = last + (old - last) % 2 or 2
    return Matrix(rows, {variable: merged[old] for variable, old in used.items()})
