"""A Boolean function as a reduced ordered binary decision diagram."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Self, cast

from kcomp.base import files
from kcomp.base.errors import UsageError, kind_of
from kcomp.base.options import whole_number
from kcomp.base.pictures import Drawable, quoted
from kcomp.cnf.alignment import line_up
from kcomp.cnf.domain import Domain, Literal, Literals
from kcomp.ddnnf.circuit import DDNNF
from kcomp.obdd import _function as native
from kcomp.obdd._circuits import from_nodes, to_nodes
from kcomp.obdd._function import Function, joint_domain, over
from kcomp.obdd.space import Space
from kcomp.queries._nodes import Nodes
from kcomp.queries.compiled import Compiled, nodes_of

if TYPE_CHECKING:
    from kcomp.cnf.logic import Formula, Kind
    from kcomp.cnf.weights import Weights
    from kcomp.queries.compiled import Number

# In the order of their truth tables: bit 2a + b of the index is the value on (a, b).
OPERATORS = (
    *("false", "nor", "less", "not_left", "greater", "not_right", "xor", "nand"),
    *("and", "iff", "right", "implies", "left", "implied_by", "or", "true"),
)
_XOR, _AND_NOT = OPERATORS.index("xor"), OPERATORS.index("greater")


class Diagram(Function, Compiled, Drawable):
    """All that an `OBDD` does, which needs only the space of its manager."""

    _viewed: tuple[int, Nodes] | None = None

    def __bool__(self) -> bool:
        raise UsageError("an OBDD is neither true nor false; use is_consistent(), is_valid(), or & | ~")

    def __repr__(self) -> str:
        return f"<OBDD: {self.variables} variables, {self.nodes} nodes>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._space.owner, to_nodes(self), native.own_domain(self))

    @property
    def _domain(self) -> Domain:  # type: ignore[override]
        return native.own_domain(self) or self._space.domain

    def _view(self) -> Nodes:
        """Made anew after reordering, so that models come in the manager's order."""
        swaps = self._space.table.swaps
        if self._viewed is None or self._viewed[0] != swaps:
            self._viewed = swaps, to_nodes(self)
        return self._viewed[1]

    @property
    def _space(self) -> Space:
        space: Space = native.space_of(self)
        return space

    def _with_domain(self, domain: Domain) -> Self:
        self._space.admit(domain)
        return over(self, domain)

    def _as_literals(self, conjoined: bool) -> list[int] | None:
        rest, literals = over(self, None), []
        rest, sign = (rest, 1) if conjoined else (~rest, -1)
        false = native.constant_like(self, False)
        while variable := native.top_variable(rest):
            low, high = native.cofactors(rest)
            if false not in (low, high):
                return None
            literals.append(sign * (variable if low == false else -variable))
            rest = high if low == false else low
        return None if rest == false else literals

    def _operand(self, other: object) -> Self:
        if isinstance(other, Diagram):
            return cast(Self, other)
        from kcomp.cnf.logic import Formula
        from kcomp.obdd.formulas import function_of

        if not isinstance(other, Formula):
            raise UsageError(f"an OBDD combines with OBDDs and formulas by name, such as manager.true, not {other!r}")
        true, lookup = native.constant_like(self, True), self._space.domain.lookup

        def var(name: str | int) -> Diagram:
            return native.cube_of(
                true, [self._space.domain.literal(name if isinstance(name, int) else lookup.named(name))]
            )

        function: Self = function_of(other, true, var)
        return function

    def __gate__(self, kind: Kind, operands: list[object], detail: object) -> Self:
        """For `kcomp.at_most` and its like."""
        from kcomp.obdd.formulas import gate_of

        true = native.constant_like(self, True)
        functions = [
            native.constant_like(self, own) if isinstance(own, bool) else self._operand(own) for own in operands
        ]
        raw = gate_of(kind, [over(own, None) & true for own in functions], detail, true)  # & refuses another manager's
        return self._within_theory(over(raw, joint_domain(*functions)), *functions)

    def _with_other(self, operator: int, other: object) -> Any:
        """An operator's work on what is no OBDD. Another library's type may know what to do with an OBDD."""
        if type(other).__module__ in ("builtins", "kcomp.cnf.logic"):
            return native.apply_operator(self, operator, self._operand(other))
        return NotImplemented

    def _has_theory(self, *others: Diagram) -> bool:
        return any(own._domain.has_theory for own in (self, *others))

    def _boolean(self) -> Self:
        return over(self, self._domain.boolean) if self._domain.meaning else self

    def _within_theory(self, result: Self, *others: Diagram) -> Self:
        """The result of an operation on this and the others, less the assignments that cannot occur."""
        if not self._has_theory(*others):
            return result
        domain = result._domain
        beyond = raw = over(result, None)
        operands: list[Any] = [self, *others]
        for operand in operands:
            if operand._domain.meaning == domain.meaning:
                beyond = native.apply_operator(beyond, _AND_NOT, over(operand, None))
        if beyond == native.constant_like(self, False):
            return over(raw, domain)
        if any(map(domain.counts, domain.parameters)):
            raise UsageError("this would add models to a network, and they have no probabilities: use & or condition")
        from kcomp.compile.obdd import context_diagram

        return over(raw & cast(Self, context_diagram(cast(Any, self._space.owner), domain)), domain)

    @property
    def order(self) -> list[int]:
        """This function's variables in the manager's order, top first."""
        return list(filter(self._domain.counts, self._space.table.order()))

    @property
    def nodes(self) -> int:
        """Decision nodes of the plain reduced diagram: no terminals, no complement edges. O(|f|)."""
        return native.measure(self)[0]

    @property
    def edges(self) -> int:
        return 2 * self.nodes

    @property
    def variable(self) -> int | None:
        """The variable that the root tests, or None for a constant."""
        return native.top_variable(self) or None

    @property
    def low(self) -> Self:
        """The function where the root's variable is false."""
        return native.cofactors(self._boolean())[0]

    @property
    def high(self) -> Self:
        """The function where the root's variable is true."""
        return native.cofactors(self._boolean())[1]

    def support(self) -> set[int]:
        """The variables that the function depends on. O(|f|)."""
        return native.measure(self)[1]

    def apply(self, operator: str | int, other: Self | Formula) -> Self:
        """Any of the sixteen operators, by name or as a truth table with bit 2a + b for (a, b). O(|f| |g|)."""
        table = OPERATORS.index(operator) if isinstance(operator, str) and operator in OPERATORS else operator
        if not isinstance(table, int) or not 0 <= table < 16:
            raise UsageError(f"the operator must be 0 to 15 or one of {', '.join(OPERATORS)}, not {operator!r}")
        return native.apply_operator(self, table, self._operand(other))

    def implies(self, other: Self | Formula) -> Self:
        """The function `~self | other`. O(|f| |g|)."""
        return self.apply("implies", other)

    def ite(self, then: Self | Formula, otherwise: Self | Formula) -> Self:
        """If this function, `then`, else `otherwise`. O(|f| |g| |h|)."""
        high, low = self._operand(then), self._operand(otherwise)
        return self._within_theory(over(native.if_then_else(self, high, low), joint_domain(self, high, low)), high, low)

    def restrict(self, literals: Literals) -> Self:
        """The cofactor: the literals are taken as true, and their variables become free. O(|f|)."""
        fixed = set(self._domain.literals(literals))
        if clash := [literal for literal in fixed if -literal in fixed]:
            raise UsageError(f"cannot restrict variable {abs(clash[0])} to both values")
        true = native.constant_like(self, True)
        values = {abs(literal): true if literal > 0 else ~true for literal in fixed}
        return self._within_theory(native.substitute(self, values))

    def condition(self, literals: Literals) -> Self:
        """The models that agree with the literals: the conjunction with them. O(|f| + literals)."""
        return self & native.cube_of(self, self._domain.literals(literals))

    def compose(self, functions: Mapping[Any, Self | Formula]) -> Self:
        """Replace variables by functions, all at once. One if-then-else for each node."""
        variables = self._domain.variable_list(list(_mapping(functions, "{1: g}")))
        if len(set(variables)) < len(variables):
            raise UsageError("a variable is replaced twice, by its number and by its name")
        replacements = list(map(self._operand, functions.values()))
        result = native.substitute(self, dict(zip(variables, replacements, strict=True)))
        return self._within_theory(over(result, joint_domain(self, *replacements)), *replacements)

    def rename(self, variables: Mapping[Any, Literal]) -> Self:
        """Replace variables by others, all at once. O(|f|) if that keeps their order."""
        true, known = native.constant_like(self, True), self._space.domain
        return self.compose(
            {old: native.cube_of(true, [known.literal(new)]) for old, new in _mapping(variables, "{1: 2}").items()}
        )

    def exists(self, variables: Literals) -> Self:
        """True where some values of the variables make it true; they become free. O(|f|^2) for each."""
        true = native.constant_like(self, True)
        return self._within_theory(native.quantified_product(self, true, self._domain.variable_list(variables)))

    def forall(self, variables: Literals, *more: Literal) -> Self:
        """True where all values of the variables make it true. Costs as `exists`."""
        return ~(~self).exists([*self._domain.variable_list(variables), *more])

    def and_exists(self, other: Self | Formula, variables: Literals) -> Self:
        """`(self & other).exists(variables)`, without building the conjunction."""
        domain = joint_domain(self, operand := self._operand(other))
        result = native.quantified_product(self, operand, (domain or self._domain).variable_list(variables))
        return self._within_theory(over(result, domain), operand)

    def forget(self, variables: Literals) -> Self:
        """`exists`, under the name that circuits use."""
        return self.exists(variables)

    def count(
        self,
        assume: Literals = (),
        *,
        task: str | None = None,
        weights: Weights | None = None,
        exact: bool = True,
        nvars: int | None = None,
    ) -> Number:
        """As on a circuit. With `nvars`, it is the plain count over that many variables, which include the support."""
        if nvars is None:
            return super().count(assume, task=task, weights=weights, exact=exact)
        from kcomp.obdd._plain import PlainDiagram

        if task is not None or weights is not None:
            raise UsageError("nvars gives a plain count, so it cannot go with task or weights")
        function = self.condition(assume)
        if whole_number("nvars", nvars, 0) < (support := len(function.support())):
            raise UsageError(f"the function depends on {support} variables, so nvars cannot be {nvars}")
        return PlainDiagram([function]).counts(support)[0] << int(nvars) - support

    def minimize(self) -> Self:
        """Only the models with the fewest true variables. O(|f| n)."""
        return over(from_nodes(self, nodes_of(self.to_ddnnf().minimize())), self._domain)

    def smooth(self) -> DDNNF:
        """A smooth d-DNNF, as a reduced diagram cannot be smooth. O(|f| log n)."""
        return self.to_ddnnf().smooth()

    def difference(self, other: Any, assume: Literals = (), *, by: str | None = None) -> list[int] | None:
        """As on a circuit. Within one manager it is exact, and O(1) if they are equivalent."""
        if isinstance(other, Diagram) and other._space is self._space and by is None and not self._has_theory(other):
            both = line_up(self._domain, other._domain, "number", quiet=True)
            if not both.moves:
                return over(native.apply_operator(over(other, None), _XOR, over(self, None)), both.joint()).model(
                    assume
                )
        return super().difference(other, assume, by=by)

    def to_ddnnf(self) -> DDNNF:
        """The same function as a circuit. O(|f|)."""
        return DDNNF(to_nodes(self), self._domain)

    def to_dd(self, bdd: Any = None) -> Any:
        """The function in a `dd.autoref` or `dd.cudd` manager, by default a new `dd.autoref` one."""
        from kcomp.formats.dd_live import to_dd

        return to_dd(cast(Any, self), bdd)

    def save(self, path: files.Path, format: str | None = None, *, renumber: bool = False) -> None:
        """Write `kc`, `dddmp`, dd's `json`, or a circuit as `nnf` or `d4`. The file is whole or absent."""
        from kcomp.formats.saving import save_diagram

        save_diagram(cast(Any, self), path, format, renumber)

    def _picture_size(self) -> int:
        return self.nodes

    def _statements(self) -> Iterator[str]:
        triples, root = native.triples_of(self)
        yield from (f"n{value} [label={value}, shape=box]" for value in (0, 1) if triples or root == value)
        ranks: dict[int, list[str]] = {}
        for node, (variable, low, high) in enumerate(triples, 2):
            ranks.setdefault(variable, []).append(f"n{node}")
            yield f"n{node} [label={quoted(self._domain.caption(variable))}]"
            yield f"n{node} -> n{low} [style=dashed]"
            yield f"n{node} -> n{high}"
        yield from (f"{{rank=same; {' '.join(rank)}}}" for rank in ranks.values())


def _mapping(given: Mapping[Any, Any], example: str) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping):
        raise UsageError(f"expected a dict such as {example}, not {kind_of(given)}")
    return given


def _restore(manager: Any, nodes: Nodes, domain: Domain | None) -> Any:
    return over(from_nodes(manager.true, nodes), domain)
