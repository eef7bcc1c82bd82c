"""A Boolean function as a tree decision diagram (Capelli, Choi, Mengel, Muñoz and Van den Broeck, 2026)."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

from kcomp.base import files
from kcomp.base._poll import Poller
from kcomp.base.errors import UsageError, kind_of
from kcomp.base.pictures import Drawable, quoted
from kcomp.base.scheduler import finished
from kcomp.cnf.alignment import disagreement, line_up
from kcomp.cnf.domain import Domain, Literals
from kcomp.ddnnf.circuit import DDNNF
from kcomp.dtree.postfix import left_children, shrunk
from kcomp.dtree.vtree import Vtree, steps_of, variables_of
from kcomp.queries._nodes import Nodes
from kcomp.queries._store import TRUE_NODE, Store
from kcomp.queries.compiled import Compiled
from kcomp.tdd import levels as operations
from kcomp.tdd.levels import Levels


class TDD(Compiled, Drawable):
    """Immutable, and canonical for its vtree. Diagrams on one vtree combine by `&`, `|`, `^` and `~`.

    Each node of the vtree has a level of nodes that exclude each other. A node is an OR of pairs, and a pair is the
    AND of a node from each level below. Costs are in the pairs |f|, and the widest level's nodes w.
    """

    def __init__(self, vtree: Vtree, levels: Levels, domain: Domain) -> None:
        if not isinstance(vtree, Vtree) or not isinstance(domain, Domain):
            raise UsageError("a TDD comes from kcomp.compile_tdd or kcomp.load")
        self._vtree, self._steps, self._levels, self._domain = vtree, steps_of(vtree), levels, domain

    def __reduce__(self) -> tuple[Any, ...]:
        return TDD, (self._vtree, self._levels, self._domain)

    def __repr__(self) -> str:
        return f"<TDD: {self.variables} variables, {self.nodes} nodes, {self.pairs} pairs>"

    def __bool__(self) -> bool:
        raise UsageError("a TDD is neither true nor false; use is_consistent(), is_valid(), or & | ~")

    def __eq__(self, other: object) -> bool:
        """Whether both give the same answers. On one vtree this is exact, and O(|f|)."""
        if not isinstance(other, Compiled):
            return NotImplemented
        if isinstance(other, TDD) and other._vtree == self._vtree:
            return self._levels == other._levels and not disagreement(line_up(self._domain, other._domain, quiet=True))
        return self.to_ddnnf() == other

    def __hash__(self) -> int:
        return hash(self.to_ddnnf())

    @cached_property
    def _nodes(self) -> Nodes:
        store = Store(Poller("building"))

        def leaf(variable: int) -> tuple[int, int, int]:
            return store.literal_node(variable), store.literal_node(-variable), TRUE_NODE

        return store.finish(operations.circuit_in(store, self._steps, self._levels, leaf))

    def _view(self) -> Nodes:
        return self._nodes

    def _with_domain(self, domain: Domain) -> Self:
        return type(self)(self._vtree, self._levels, domain)

    def _with_levels(self, levels: Levels) -> Self:
        return type(self)(self._vtree, levels, self._domain)

    @property
    def vtree(self) -> Vtree:
        return self._vtree

    @property
    def nodes(self) -> int:
        """The nodes of all levels, those of the leaves included."""
        return sum(level.width for level in self._levels or ())

    @property
    def pairs(self) -> int:
        return sum(len(level) for variable, level in zip(self._steps, self._levels or (), strict=False) if not variable)

    @property
    def edges(self) -> int:
        """Two for each pair."""
        return 2 * self.pairs

    @property
    def width(self) -> int:
        """The most nodes in one level."""
        return max((level.width for level in self._levels or ()), default=0)

    def __and__(self, other: Self) -> Self:
        """O(|f| |g|)."""
        domain = self._joint_domain(other)
        return type(self)(
            self._vtree, operations.conjunction(self._steps, self._levels, other._levels, _poller()), domain
        )

    def __or__(self, other: Self) -> Self:
        """O(n w^2) for each negation, and then as `&`."""
        self._joint_domain(other)
        return ~(~self & ~other)

    def __xor__(self, other: Self) -> Self:
        return (self | other) & ~(self & other)

    def __invert__(self) -> Self:
        """O(n w^2)."""
        self._refuse_theory()
        return self._with_levels(operations.negation(self._steps, self._levels, _poller()))

    def _joint_domain(self, other: object) -> Domain:
        from kcomp.cnf.union import union

        if not isinstance(other, TDD):
            raise UsageError(f"a TDD combines with TDDs, not {kind_of(other)}: use compile_tdd(..., vtree=f.vtree)")
        if other._vtree != self._vtree:
            raise UsageError("these TDDs have different vtrees: move one with compile_tdd(g, vtree=f.vtree)")
        if self._domain == other._domain:
            return self._domain
        return union([self._domain, other._domain], set(), variables_of(self._vtree))

    def _refuse_theory(self) -> None:
        if self._domain.has_theory:
            raise UsageError("this could add assignments that cannot occur: use & or condition, or compile an OBDD")

    def condition(self, literals: Literals) -> Self:
        """The models that agree with the literals. O(|f|)."""
        wanted = set(self._domain.literals(literals))
        return self._with_levels(operations.with_literals(self._steps, self._levels, wanted, _poller(), freed=False))

    def restrict(self, literals: Literals) -> Self:
        """The cofactor: the literals are taken as true, and their variables become free. O(|f|)."""
        self._refuse_theory()
        wanted = set(self._domain.literals(literals))
        if clash := [literal for literal in wanted if -literal in wanted]:
            raise UsageError(f"cannot restrict variable {abs(clash[0])} to both values")
        return self._with_levels(operations.with_literals(self._steps, self._levels, wanted, _poller(), freed=True))

    def exists(self, variables: Literals) -> Self:
        """True where some values of the variables make it true; they become free. Up to O(n 4^w)."""
        self._refuse_theory()
        forgotten = set(self._domain.variable_list(variables))
        return self._with_levels(
            self._levels and finished(operations.forgetting(self._steps, self._levels, forgotten, _poller()))
        )

    def forall(self, variables: Literals) -> Self:
        """True where all values of the variables make it true. Costs as `exists`."""
        return ~(~self).exists(variables)

    def forget(self, variables: Literals) -> Self:
        """`exists`, under the name that circuits use."""
        return self.exists(variables)

    def minimize(self) -> DDNNF:
        """Only the models with the fewest true variables, as a circuit. O(|f| + n)."""
        return self.to_ddnnf().minimize()

    def smooth(self) -> DDNNF:
        """A smooth d-DNNF. O(|f| + n)."""
        return self.to_ddnnf().smooth()

    def to_ddnnf(self) -> DDNNF:
        """The same function as a circuit, whose ORs are not decisions. O(|f|)."""
        return DDNNF(self._nodes, self._domain)

    def save(self, path: files.Path, format: str | None = None, *, renumber: bool = False) -> None:
        """Write `kc`, or its circuit as `nnf` or `d4`. The file is whole or absent."""
        from kcomp.formats.saving import save_tdd

        save_tdd(self, path, format, renumber)

    def _picture_size(self) -> int:
        return self.nodes + self.pairs

    def _statements(self) -> Iterator[str]:
        """A node shows its level's number in the vtree, and a pair is a point."""
        if not self._levels:
            yield f"n [label={'false' if self._levels is None else 'true'}, shape=box]"
        for place, (level, left) in enumerate(zip(self._levels or (), left_children(self._steps), strict=False)):
            if variable := self._steps[place]:
                texts = {node: self._domain.caption(-variable if sign else variable) for sign, _, node in level}
                texts = {0: "true"} if len(level) > level.width else texts
                yield from (f"n{place}_{node} [label={quoted(text)}, shape=box]" for node, text in texts.items())
                continue
            yield from (
                f"n{place}_{node} [label={place}, style=filled, fillcolor=lightblue]" for node in range(level.width)
            )
            for index, (first, second, node) in enumerate(level):
                yield f"p{place}_{index} [shape=point, width=0.08]"
                yield f"n{place}_{node} -> p{place}_{index} [arrowhead=none]"
                yield f"p{place}_{index} -> {{n{left}_{first} n{place - 1}_{second}}}"


def levels_of(diagram: TDD) -> Levels:
    return diagram._levels


def renumbered(diagram: TDD) -> TDD:
    """Over just the shown variables, as 1, 2, ..."""
    from kcomp.tdd.reshaping import narrowed

    number = {variable: new for new, variable in enumerate(diagram._domain.counted, 1)}
    steps = [step and number[step] for step in shrunk(diagram._steps, number)]
    domain, levels = diagram._domain.renumbered(number).but(shown=None), diagram._levels
    levels = levels and operations.tidied(steps, narrowed(diagram._steps, levels, number, _poller()), _poller())
    return TDD(Vtree(steps, domain), levels, domain)


def _poller() -> Poller:
    return Poller("combining diagrams")
