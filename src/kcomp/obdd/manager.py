"""The owner of a variable order and of every diagram under it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, cast

from kcomp.base import files, limits
from kcomp.base._poll import UNBOUNDED
from kcomp.base.errors import UsageError, kind_of
from kcomp.base.options import whole_number
from kcomp.cnf.alignment import Alignment
from kcomp.cnf.domain import Domain, Literal, Literals, domain_of
from kcomp.cnf.logic import Formula, names_in
from kcomp.cnf.names import checked_names
from kcomp.obdd import _reorder, reduce
from kcomp.obdd._circuits import from_nodes
from kcomp.obdd._function import cube_of, over, true_function
from kcomp.obdd.dd_style import NamedDiagram, NamedManager
from kcomp.obdd.space import Space
from kcomp.queries._nodes import Nodes
from kcomp.queries.compiled import Compiled, checked_compiled, nodes_under


class OBDD(NamedDiagram):
    """Immutable. `&`, `|`, `^` and `~` combine functions of one manager, and `==` is equivalence in O(1).

    A compiled formula counts over its own variables, and a function built from `manager.var` over
    all of the manager's. Costs are in the nodes |f| of each function.
    """

    @property
    def manager(self) -> OBDDManager:
        return cast(OBDDManager, self._space.owner)


class OBDDManager(NamedManager[OBDD]):
    """Functions of one manager share nodes and can be combined. Unused nodes are collected.

    `order` lists variables from the top; those left out follow by number. Compiling or loading a
    formula with more variables adds them at the bottom. If the manager and the formula both have
    names, variables match by name, and the result uses the manager's numbers. With `reordering`, it sifts by itself
    each time its live nodes have doubled.

    >>> manager = OBDDManager(3)
    >>> (manager.var(1) | manager.var(-2)).count()
    6
    """

    def __init__(
        self,
        variables: int = 0,
        *,
        order: Literals = (),
        names: Mapping[int, str] | Iterable[str] | None = None,
        reordering: bool = False,
    ) -> None:
        self._space = Space(self)
        if isinstance(variables, Iterable):
            raise UsageError("the first argument is how many variables; for names, write OBDDManager(names=['a', 'b'])")
        named = checked_names(names)
        domain = Domain(whole_number("variables", variables) or len(named), named)
        self._space.admit(domain, domain.complete_order(order))
        self.configure(reordering=reordering)

    def __repr__(self) -> str:
        return f"<OBDDManager: {self.variables} variables, {len(self)} nodes>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.order, self._space.domain.names, *[True] * self.configure()["reordering"])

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

    @property
    def names(self) -> dict[int, str]:
        """The name of each variable that has one."""
        domain = self._space.domain
        return domain.by_variable(domain.names, "the variables that have names", "write OBDDManager(names=...)")

    def declare(self, *names: str | Formula) -> None:
        """Add a variable at the bottom for each name that is new. A formula stands for the names in it."""
        names = tuple(
            own for name in names for own in (map(str, names_in(name)) if isinstance(name, Formula) else [name])
        )
        if not all(isinstance(name, str) and name for name in names):
            raise UsageError("expected names, as in manager.declare('x', 'y')")
        known = set(self._space.domain.names.values())
        new = dict(enumerate((str(name) for name in dict.fromkeys(names) if name not in known), self.variables + 1))
        self._space.admit(Domain(self.variables + len(new), new))

    def add_expr(self, text: str) -> OBDD:
        r"""The function of an expression over declared names, in the syntax of dd.

        From tightest to loosest, each grouping to the left: `~`, `/\`, `\/`, `^`, `-`, `=>` and `<=>`; also
        `!`, `&`, `|`, `#`, `->` and `<->`. There are `TRUE`, `FALSE`, `ite(f, g, h)`, the quantifiers
        `\E x, y: f` and `\A x: f`, and the renaming `\S new / old: f`.
        """
        from kcomp.obdd.expressions import evaluate

        function: OBDD = evaluate(text, self.true, self.var)
        return function

    def var(self, literal: Literal) -> OBDD:
        """The function of one literal, by number or name."""
        return cube_of(self.true, [self._space.domain.literal(literal)])

    def cube(self, literals: Literals) -> OBDD:
        """The conjunction of literals."""
        return cube_of(self.true, self._space.domain.literals(literals))

    def clause(self, literals: Literals) -> OBDD:
        """The disjunction of literals."""
        return ~cube_of(self.true, [-literal for literal in self._space.domain.literals(literals, conjoined=False)])

    def from_truth_table(self, values: Iterable[object], variables: Sequence[Literal] | None = None) -> OBDD:
        """From 2^k values, or a string of 0 and 1. The first of `variables` is the index's highest bit."""
        listed = self._space.domain.counted if variables is None else self._space.domain.variable_list(variables)
        return reduce.truth_table(self.true, self.var, values, listed)

    def from_decision_tree(self, tree: object) -> OBDD:
        """From nested `(variable, low, high)` tuples with True and False at the leaves, in any order."""
        return reduce.decision_tree(self.true, self.var, tree)

    def from_diagram(self, nodes: Mapping[Any, tuple[Literal, Any, Any]], root: Hashable) -> OBDD:
        """From an unreduced diagram: `nodes[key]` is `(variable, low, high)`, each a key, True or False."""
        if not isinstance(nodes, Mapping):
            raise UsageError("nodes must be a dict such as {'a': (1, False, True)}")
        return reduce.diagram(self.true, self.var, nodes, root)

    def from_dd(self, function: Any, *, by: str | None = None) -> OBDD:
        """From a live `dd.autoref` or `dd.cudd` function, matching variables by name."""
        from kcomp.formats.dd_live import from_dd

        return from_dd(self, function, by)

    def copy(
        self,
        compiled: Compiled,
        target: OBDDManager | None = None,
        *,
        by: str | None = None,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> OBDD:
        """A circuit, or another manager's OBDD, under this order. The result can be exponentially larger.

        With a `target`, as in dd, the copy is made in that manager.
        """
        if target is not None:
            if not isinstance(target, OBDDManager):
                raise UsageError(f"the target must be a kcomp.OBDDManager, not {kind_of(target)}")
            return target.copy(compiled, by=by, timeout=timeout, memory=memory)
        with limits.limited(timeout, memory):
            order = compiled.order if isinstance(compiled, OBDD) else ()
            placed = self._space.place(domain_of(checked_compiled(compiled)), by)
            return taken_in(self, compiled, placed, order, impose=False)

    def dump(self, path: files.Path, roots: Iterable[OBDD] | Mapping[str, OBDD], format: str | None = None) -> None:
        """Write a list or a dict of functions in one file, as dd's `json` or as `dddmp`. It is whole or absent."""
        from kcomp.formats.roots import save_roots

        save_roots(self, path, roots, format)

    def load(
        self, path: files.Path, *, by: str | None = None, timeout: float | None = None, memory: int | str | None = None
    ) -> Any:
        """All functions of such a file: a dict if they have names, and otherwise a list. New variables go last."""
        from kcomp.formats.roots import load_roots

        with limits.limited(timeout, memory):
            return load_roots(self, path, by)

    def collect_garbage(self) -> None:
        """Free the nodes that no function uses. This also happens by itself."""
        self._space.table.collect_now()

    def sift(self, *, timeout: float | None = None) -> None:
        """Move each variable to the level where all functions together are smallest. They stay valid."""
        with limits.limited(timeout):
            _reorder.sift(self._space.table, UNBOUNDED)

    def reorder(self, order: Literals | Mapping[Any, int] | None = None, *, timeout: float | None = None) -> None:
        """Change to this order, in place: a list from the top, or each variable's level. Without one, `sift`.

        Variables left out follow by number.
        """
        if order is None:
            return self.sift(timeout=timeout)
        if isinstance(order, Mapping) and _are_levels(list(order.values())):
            order = sorted(order, key=order.__getitem__)
        with limits.limited(timeout):
            self._space.reorder(self._space.domain.complete_order(order))


def _are_levels(values: list[Any]) -> bool:
    return all(type(level) is int for level in values) and sorted(values) == list(range(len(values)))


def space_of(manager: OBDDManager) -> Space:
    return manager._space


def diagram_of_nodes(manager: OBDDManager, nodes: Nodes, domain: Domain | None) -> OBDD:
    """A circuit over variables that the manager has."""
    return over(from_nodes(manager.true, nodes), domain)


def taken_in(manager: OBDDManager, compiled: Compiled, placed: Alignment, order: Iterable[int], impose: bool) -> OBDD:
    """`order` is in the form's own numbers. It places the new variables or, with `impose`, all of the form's."""
    space = manager._space
    (space.impose if impose else space.admit)(placed.second, [placed.number[v] for v in order if v in placed.number])
    return diagram_of_nodes(manager, nodes_under(compiled, placed), placed.second)


def renumbered(diagram: OBDD) -> OBDD:
    """In a manager of its own, where the shown variables are 1, 2, ..."""
    number = {variable: new for new, variable in enumerate(domain_of(diagram).counted, 1)}
    manager = OBDDManager(len(number), order=[number[variable] for variable in diagram.order])
    return manager.copy(diagram.to_ddnnf().renumber())


def _restore(order: list[int], names: dict[int, str], reordering: bool = False) -> OBDDManager:
    return OBDDManager(len(order), order=order, names=names, reordering=reordering)
