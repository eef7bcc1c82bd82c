"""A vtree: the shape that the TDDs on it share."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from kcomp.base import files
from kcomp.base.errors import UsageError
from kcomp.base.options import whole_number
from kcomp.base.pictures import Drawable, quoted
from kcomp.cnf.domain import Domain
from kcomp.dtree.postfix import Steps, fold, left_children


class Vtree(Drawable):
    """A full binary tree with a variable at each leaf. Nodes follow their children, and the root is last."""

    def __init__(self, steps: Steps, domain: Domain) -> None:
        if not isinstance(domain, Domain):
            raise UsageError("a vtree comes from kcomp.build_vtree")
        self._steps = array("i", steps)
        gaps = set(range(1, domain.variables + 1)).difference(steps)
        self._domain = Domain(
            domain.variables, {v: own for v, own in domain.names.items() if v not in gaps}, internal=gaps
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Vtree, (list(self._steps), self._domain)

    def __len__(self) -> int:
        return len(self._steps)

    def __repr__(self) -> str:
        return f"<Vtree: {len(self.leaves)} variables, height {self.height}>"

    def __eq__(self, other: object) -> bool:
        """The same shape, with the same numbers and names."""
        if not isinstance(other, Vtree):
            return NotImplemented
        return self is other or (self._steps, self._domain.names) == (other._steps, other._domain.names)

    def __hash__(self) -> int:
        return hash(self._steps.tobytes())

    @cached_property
    def _lefts(self) -> list[int]:
        return left_children(self._steps)

    @property
    def root(self) -> int | None:
        """None without variables."""
        return len(self) - 1 if len(self) else None

    @property
    def leaves(self) -> list[int]:
        """The variables, from left to right."""
        return list(filter(None, self._steps))

    @property
    def height(self) -> int:
        """The edges on the longest path from the root."""
        return len(self) and fold(self._steps, lambda _: 0, lambda _, left, right: 1 + max(left, right))

    def variable(self, node: int) -> int | None:
        """A leaf's variable, or None for another node."""
        if not 0 <= whole_number("node", node) < len(self):
            raise UsageError(f"there is no node {node}: the vtree has {len(self)}")
        return self._steps[node] or None

    def children(self, node: int) -> tuple[int, ...]:
        """Two nodes, or none for a leaf."""
        return () if self.variable(node) else (self._lefts[node], node - 1)

    def save(self, path: files.Path) -> None:
        """Write the SDD package's `.vtree` format, which has numbers and no names."""
        from kcomp.formats.vtree import write_vtree

        write_vtree(self._steps, path)

    def _picture_size(self) -> int:
        return len(self)

    def _statements(self) -> Iterator[str]:
        for node, variable in enumerate(self._steps):
            yield (
                f"n{node} [label={quoted(self._domain.caption(variable))}, shape=box]"
                if variable
                else f"n{node} [label={node}]"
            )
            yield from (f"n{node} -> n{child}" for child in self.children(node))


def steps_of(vtree: Vtree) -> Steps:
    return vtree._steps


def variables_of(vtree: Vtree) -> Domain:
    return vtree._domain
