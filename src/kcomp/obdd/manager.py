"""The owner of a variable order and of every diagram under it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, cast

from kcomp.base import limits, upward
from kcomp.base._poll import UNBOUNDED
from kcomp.base.errors import UsageError
from kcomp.cnf.domain import Domain, Literal, domain_of
from kcomp.obdd import _reorder, reduce
from kcomp.obdd._circuits import from_nodes
from kcomp.obdd._function import cube_of, over, true_function
from kcomp.obdd.diagram import Diagram
from kcomp.obdd.space import Space
from kcomp.queries._nodes import Nodes
from kcomp.queries.compiled import Compiled, nodes_of


class OBDD(Diagram):
    """Immutable. `&`, `|`, `^` and `~` combine functions of one manager, and `==` is equivalence in O(1).

    A compiled formula counts over its own variables, and a function built from `manager.var` over
    all of the manager's. Costs are in the nodes |f| of each function.
    """

    @property
    def manager(self) -> OBDDManager:
        return cast(OBDDManager, self._space.owner)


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
        self._space = Space(self)
        domain = Domain(variables, names)
        self._space.admit(domain, domain.complete_order(order))

    def __repr__(self) -> str:
        return f"<OBDDManager: {self.variables} variables, {len(self)} nodes>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.order, self._space.domain.names)

    def __len__(self) -> int:
        """The nodes held, with complement edges, including those not yet collected."""
        return self._space.table.size

    def __bool__(self) -> bool:
        return True

    @property
    def variables(self) -> int:
        return self._space.domain.variables

    @property
    def order(self) -> list[int]:
        """The variables from top to bottom."""
        return list(self._space.table.order())

    @property
    def true(self) -> OBDD:
        return true_function(OBDD, self._space, self._space.table)

    @property
    def false(self) -> OBDD:
        return ~self.true

    def var(self, literal: Literal) -> OBDD:
        """The function of one literal, by number or name."""
        return cube_of(self.true, [self._space.domain.literal(literal)])

    def cube(self, literals: Iterable[Literal]) -> OBDD:
        """The conjunction of literals."""
        return cube_of(self.true, self._space.domain.literals(literals))

    def clause(self, literals: Iterable[Literal]) -> OBDD:
        """The disjunction of literals."""
        return ~cube_of(self.true, [-literal for literal in self._space.domain.literals(literals)])

    def from_truth_table(self, values: Iterable[object], variables: Sequence[Literal] | None = None) -> OBDD:
        """From 2^k values, or a string of 0 and 1. The first of `variables` is the index's highest bit."""
        listed = self._space.domain.counted if variables is None else self._space.domain.variable_list(variables)
        return reduce.truth_table(self.true, self.var, values, listed)

    def from_decision_tree(self, tree: object) -> OBDD:
        """From nested `(variable, low, high)` tuples with True and False at the leaves, in any order."""
        return reduce.decision_tree(self.true, self.var, tree)

    def from_diagram(self, nodes: Mapping[Any, tuple[Literal, Any, Any]], root: Hashable) -> OBDD:
        """From an unreduced diagram: `nodes[key]` is `(variable, low, high)`, each a key, True or False."""
        return reduce.diagram(self.true, self.var, nodes, root)

    def from_dd(self, function: Any) -> OBDD:
        """From a live `dd.autoref` or `dd.cudd` function, matching variables by name."""
        diagram: OBDD = upward.from_dd(self, function)
        return diagram

    def copy(self, compiled: Compiled, *, timeout: float | None = None, memory: int | str | None = None) -> OBDD:
        """A circuit, or another manager's OBDD, under this order. The result can be exponentially larger."""
        if not isinstance(compiled, Compiled):
            raise UsageError(f"expected a compiled form, not {type(compiled).__name__}")
        with limits.limited(timeout, memory):
            self._space.admit(domain_of(compiled), compiled.order if isinstance(compiled, OBDD) else ())
            return diagram_of_nodes(self, nodes_of(compiled), domain_of(compiled))

    def collect_garbage(self) -> None:
        """Free the nodes that no function uses. This also happens by itself."""
        self._space.table.collect_now()

    def sift(self, *, timeout: float | None = None) -> None:
        """Move each variable to the level where all functions together are smallest. They stay valid."""
        with limits.limited(timeout):
            _reorder.sift(self._space.table, UNBOUNDED)

    def reorder(self, order: Iterable[Literal], *, timeout: float | None = None) -> None:
        """Change to this order, in place. Variables left out follow by number."""
        with limits.limited(timeout):
            self._space.reorder(self._space.domain.complete_order(order))


def space_of(manager: OBDDManager) -> Space:
    return manager._space


def diagram_of_nodes(manager: OBDDManager, nodes: Nodes, domain: Domain | None) -> OBDD:
    """A circuit over variables that the manager has."""
    return over(from_nodes(manager.true, nodes), domain)


def renumbered(diagram: OBDD) -> OBDD:
    """In a manager of its own, where the shown variables are 1, 2, ..."""
    number = {variable: new for new, variable in enumerate(domain_of(diagram).counted, 1)}
    manager = OBDDManager(len(number), order=[number[variable] for variable in diagram.order])
    return manager.copy(diagram.to_ddnnf().renumber())


def _restore(order: list[int], names: dict[int, str]) -> OBDDManager:
    return OBDDManager(len(order), order=order, names=names)
