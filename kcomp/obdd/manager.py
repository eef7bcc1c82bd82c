"""The owner of a variable order and of every diagram under it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from kcomp import limits
from kcomp.cnf.domain import Domain, Literal
from kcomp.ddnnf._nodes import Nodes
from kcomp.ddnnf.compiled import Compiled
from kcomp.errors import UsageError
from kcomp.obdd import _reorder, reduce
from kcomp.obdd._circuits import from_nodes
from kcomp.obdd._table import Table
from kcomp.obdd.diagram import OBDD

_UNBOUNDED = 1 << 60


class OBDDManager:
    """Functions of one manager share nodes and can be combined. Unused nodes are collected.

    `order` lists variables from the top; those left out follow by number. Compiling or loading a
    formula with more variables adds them at the bottom.

    >>> manager = OBDDManager(3)
    >>> (manager.var(1) | manager.var(-2)).count()
    6
    """

    def __init__(
        self, variables: int = 0, *, order: Iterable[Literal] = (), names: Mapping[int, str] | None = None
    ) -> None:
        self._table = Table()
        self._domain = Domain(variables, names)
        self._table.declare(self._domain.complete_order(order))

    def __repr__(self) -> str:
        return f"<OBDDManager: {self.variables} variables, {len(self)} nodes>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.order, self._domain.names)

    def __len__(self) -> int:
        """The nodes held, with complement edges, including those not yet collected."""
        return self._table.size

    def __bool__(self) -> bool:
        return True

    @property
    def variables(self) -> int:
        return self._domain.variables

    @property
    def order(self) -> list[int]:
        """The variables from top to bottom."""
        return list(self._table.order())

    @property
    def true(self) -> OBDD:
        return OBDD._true(self, self._table)

    @property
    def false(self) -> OBDD:
        return ~self.true

    def var(self, literal: Literal) -> OBDD:
        """The function of one literal, by number or name."""
        return self.true._cube([self._domain.literal(literal)])

    def cube(self, literals: Iterable[Literal]) -> OBDD:
        """The conjunction of literals."""
        return self.true._cube(self._domain.literals(literals))

    def clause(self, literals: Iterable[Literal]) -> OBDD:
        """The disjunction of literals."""
        return ~self.true._cube([-literal for literal in self._domain.literals(literals)])

    def from_truth_table(self, values: Iterable[object], variables: Sequence[Literal] | None = None) -> OBDD:
        """From 2^k values, or a string of 0 and 1. The first of `variables` is the index's highest bit."""
        listed = self._domain.counted if variables is None else self._domain.variable_list(variables)
        return reduce.truth_table(self, values, listed)

    def from_decision_tree(self, tree: object) -> OBDD:
        """From nested `(variable, low, high)` tuples with True and False at the leaves, in any order."""
        return reduce.decision_tree(self, tree)

    def from_diagram(self, nodes: Mapping[Any, tuple[Literal, Any, Any]], root: Hashable) -> OBDD:
        """From an unreduced diagram: `nodes[key]` is `(variable, low, high)`, each a key, True or False."""
        return reduce.diagram(self, nodes, root)

    def from_dd(self, function: Any) -> OBDD:
        """From a live `dd.autoref` or `dd.cudd` function, matching variables by name."""
        from kcomp.obdd.dd_live import from_dd

        return from_dd(self, function)

    def copy(self, compiled: Compiled, *, timeout: float | None = None, memory: int | str | None = None) -> OBDD:
        """A circuit, or another manager's OBDD, under this order. The result can be exponentially larger."""
        if not isinstance(compiled, Compiled):
            raise UsageError(f"expected a compiled form, not {type(compiled).__name__}")
        with limits.limited(timeout, memory):
            self._admit(compiled._domain, compiled.order if isinstance(compiled, OBDD) else ())
            return self._from_nodes(compiled._view(), compiled._domain)

    def collect_garbage(self) -> None:
        """Free the nodes that no function uses. This also happens by itself."""
        self._table.collect_now()

    def sift(self, *, timeout: float | None = None) -> None:
        """Move each variable to the level where all functions together are smallest. They stay valid."""
        with limits.limited(timeout):
            _reorder.sift(self._table, _UNBOUNDED)

    def reorder(self, order: Iterable[Literal], *, timeout: float | None = None) -> None:
        """Change to this order, in place. Variables left out follow by number."""
        complete = self._domain.complete_order(order)
        if complete != self.order:
            with limits.limited(timeout):
                _reorder.reorder(self._table, complete)

    def _admit(self, domain: Domain, order: Iterable[int] = ()) -> None:
        """Make room for a formula: its new variables go last, in `order`, and its names are noted."""
        known = self.variables
        if domain.variables > known:
            self._table.declare([v for v in domain.complete_order(order) if v > known])
        if domain.variables > known or domain.names:
            self._domain = Domain(max(known, domain.variables), domain.names | self._domain.names)

    def _impose(self, domain: Domain, order: Iterable[int]) -> None:
        """Make room for a formula, and put its variables on top in this order."""
        complete = domain.complete_order(order)
        self._admit(domain, complete)
        self.reorder([*complete, *(v for v in self.order if v > domain.variables)])

    def _from_nodes(self, nodes: Nodes, domain: Domain | None) -> OBDD:
        return from_nodes(self.true, nodes)._over(domain)


def _restore(order: list[int], names: dict[int, str]) -> OBDDManager:
    return OBDDManager(len(order), order=order, names=names)
