"""The methods by which programs written for the dd package drive a manager and its functions.

They speak of variables by name. One without a name goes by its number, and in an expression as x1, x2, ...
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from typing import Any, Generic, Self, TypeVar, cast

from kcomp.base import limits
from kcomp.base.errors import UsageError, kind_of
from kcomp.base.options import switch, whole_number
from kcomp.cnf.domain import Literal, Literals
from kcomp.obdd import _function as native
from kcomp.obdd.diagram import OPERATORS, Diagram
from kcomp.obdd.sifting import first_sift
from kcomp.obdd.space import Space

F = TypeVar("F", bound="NamedDiagram")

_LONGEST_EXPRESSION = 1 << 27  # characters
_SPELLINGS = {
    "and": "/\\ & &&",
    "or": "\\/ | ||",
    "xor": "# ^",
    "implies": "=> ->",
    "iff": "<=> <-> equiv",
    "greater": "- diff",
}
_BINARY = {name: name for name in OPERATORS} | {own: name for name, some in _SPELLINGS.items() for own in some.split()}
_QUANTIFIERS = {"exists": False, "\\E": False, "forall": True, "\\A": True}

Name = str | int
Assignment = dict[Name, bool]


class NamedDiagram(Diagram):
    """A function's side."""

    def __le__(self, other: Self) -> bool:
        """Whether it implies the other. O(|f| |g|)."""
        return bool(self.apply("greater", other) == native.constant_like(self, False))

    def __ge__(self, other: Self) -> bool:
        return bool(self.apply("less", other) == native.constant_like(self, False))

    def __lt__(self, other: Self) -> bool:
        return self <= other and not self >= other

    def __gt__(self, other: Self) -> bool:
        return self >= other and not self <= other

    def __int__(self) -> int:
        """A number that no other live function of its manager has."""
        return native.edge_of(self) + 1

    def __len__(self) -> int:
        return self.dag_size

    @property
    def dag_size(self) -> int:
        """The nodes as CUDD counts them: with complement edges, and one terminal. O(|f|)."""
        return native.shared_size(self)

    @property
    def bdd(self) -> Any:
        """The manager."""
        return self._space.owner

    @property
    def var(self) -> Name | None:
        """The name of the variable that the root tests, or None for a constant."""
        return self.variable and _name(self._space, self.variable)

    @property
    def level(self) -> int:
        """That variable's place in the order, from 0. A constant comes after all."""
        from kcomp.obdd._gates import top_level

        return min(top_level(self), self._space.table.variables)

    @property
    def negated(self) -> bool:
        """True only of false, since `low` and `high` are the cofactors themselves."""
        return bool(self == native.constant_like(self, False))

    def equiv(self, other: Self) -> Self:
        """The function that holds where both agree. O(|f| |g|)."""
        return self.apply("iff", other)

    def exist(self, *variables: Literal) -> Self:
        """`exists`, with each variable as an argument."""
        return self.exists(variables)

    def let(self, definitions: Mapping[Any, Any] | None = None, /, **more: Any) -> Self:
        """Replace variables all at once, each by True, False, another variable's name, or a function."""
        if not isinstance(definitions, Mapping | None):
            raise UsageError(f"expected a dict such as {{'x': True, 'y': 'z'}}, not {kind_of(definitions)}")

        def function(value: Any) -> Any:
            if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):  # NumPy's too
                return native.constant_like(self, bool(value))
            if isinstance(value, int):
                raise UsageError(
                    f"{value} could be a truth value or a variable: write True, False or manager.var({value})"
                )
            return native.cube_of(self, [self._space.domain.literal(value)]) if isinstance(value, str) else value

        return self.compose({variable: function(value) for variable, value in {**(definitions or {}), **more}.items()})

    def pick(self, care_vars: Literals | None = None) -> Assignment | None:
        """The first of `pick_iter`, or None."""
        return next(self.pick_iter(care_vars), None)

    def pick_iter(self, care_vars: Literals | None = None) -> Iterator[Assignment]:
        """Disjoint assignments that make it true, which cover it. Each has the `care_vars`, by default the support."""
        cared = sorted(self.support()) if care_vars is None else self._space.domain.variable_list(care_vars)
        return _assignments(self._boolean(), cared)

    def to_expr(self) -> str:
        """An expression that `add_expr` reads. It shares no parts, so it can be exponentially long."""
        (triples, root), texts = native.triples_of(self), ["FALSE", "TRUE"]
        for variable, low, high in triples:
            name = self._space.domain.names.get(variable, f"x{variable}")
            if not name.replace("'", "").replace(".", "").isidentifier() or name.lower() in ("true", "false", "ite"):
                raise UsageError(f"the name {name!r} cannot stand in an expression: save the diagram instead")
            if (size := len(texts[low]) + len(texts[high])) > _LONGEST_EXPRESSION:
                raise UsageError(f"the expression has over {_LONGEST_EXPRESSION} characters: save the diagram instead")
            limits.current().check(size)
            plain = {(0, 1): name, (1, 0): f"(~ {name})"}.get((low, high))
            texts.append(plain or f"ite({name}, {texts[high]}, {texts[low]})")
        return texts[root]


def _name(space: Space, variable: int) -> Name:
    return space.domain.names.get(variable, variable)


def _assignments(function: NamedDiagram, cared: list[int]) -> Iterator[Assignment]:
    space, false = native.space_of(function), native.constant_like(function, False)
    pending: list[tuple[NamedDiagram, dict[int, bool]]] = [(function, {})] * (function != false)
    while pending:
        rest, path = pending.pop()
        while variable := native.top_variable(rest):
            low, high = native.cofactors(rest)
            if false not in (low, high):
                pending.append((high, path | {variable: True}))
            path[variable], rest = (True, high) if low == false else (False, low)
        free = [variable for variable in dict.fromkeys(cared) if variable not in path]
        for values in itertools.product((False, True), repeat=len(free)):
            yield {_name(space, v): value for v, value in (*path.items(), *zip(free, values, strict=True))}


class NamedManager(Generic[F]):
    """A manager's side. Most of these only pass a call on to the function."""

    _space: Space

    def __contains__(self, function: object) -> bool:
        return isinstance(function, Diagram) and native.space_of(function) is self._space

    def _own(self, function: Any) -> F:
        if function not in self:
            found = "one of another" if isinstance(function, Diagram) else kind_of(function)
            raise UsageError(f"expected an OBDD of this manager, not {found}")
        return cast(F, function)

    def configure(self, *, reordering: bool | None = None) -> dict[str, bool]:
        """With `reordering`, it sifts by itself each time its live nodes have doubled. Gives the old setting."""
        table = self._space.table
        before = bool(table.sift_at)
        if reordering is not None:
            table.sift_at = (table.sift_at or first_sift(table.variables)) * switch("reordering", reordering)
        return {"reordering": before}

    @property
    def vars(self) -> dict[Name, int]:
        """Each variable's place in the order, from 0."""
        levels = {variable: level for level, variable in enumerate(self._space.table.order())}
        return {_name(self._space, variable): levels[variable] for variable in sorted(levels)}

    var_levels = vars

    def level_of_var(self, variable: Literal) -> int:
        return list(self._space.table.order()).index(self._space.domain.variable_list([variable])[0])

    def var_at_level(self, level: int) -> Name:
        if whole_number("level", level, 0) >= len(order := self._space.table.order()):
            raise UsageError(f"there is no level {level}: the manager has {len(order)} variables")
        return _name(self._space, order[level])

    def add_var(self, name: str) -> int:
        """As `declare`. Gives its level."""
        cast(Any, self).declare(name)
        return self.level_of_var(name)

    def apply(self, operator: str, first: F, second: F | None = None, third: F | None = None) -> F:
        r"""`not`, a binary operator by its name or sign, `ite`, or `\E` or `\A` over the support of `first`."""
        operands = [self._own(own) for own in (first, second, third) if own is not None]
        if len(operands) == 1 and operator in ("not", "~", "!"):
            return ~first
        if len(operands) == 2 and operator in _BINARY:
            return first.apply(_BINARY[operator], operands[1])
        if len(operands) == 2 and operator in _QUANTIFIERS:
            return self.quantify(operands[1], first.support(), _QUANTIFIERS[operator])
        if len(operands) == 3 and operator == "ite":
            return self.ite(*operands)
        raise UsageError(f"there is no operator {operator!r} on {len(operands)} functions")

    def ite(self, condition: F, then: F, otherwise: F) -> F:
        return self._own(condition).ite(then, otherwise)

    def let(self, definitions: Mapping[Any, Any], function: F) -> F:
        return self._own(function).let(definitions)

    def exist(self, variables: Literals, function: F) -> F:
        return self._own(function).exists(variables)

    def forall(self, variables: Literals, function: F) -> F:
        return self._own(function).forall(variables)

    def quantify(self, function: F, variables: Literals, forall: bool = False) -> F:
        return self.forall(variables, function) if switch("forall", forall) else self.exist(variables, function)

    def support(self, function: F) -> set[Name]:
        return {_name(self._space, variable) for variable in self._own(function).support()}

    def count(self, function: F, nvars: int | None = None) -> int:
        """The models over `nvars` variables, by default over the function's support. It is exact."""
        return int(self._own(function).count(nvars=len(function.support()) if nvars is None else nvars))

    def pick(self, function: F, care_vars: Literals | None = None) -> Assignment | None:
        return self._own(function).pick(care_vars)

    def pick_iter(self, function: F, care_vars: Literals | None = None) -> Iterator[Assignment]:
        return self._own(function).pick_iter(care_vars)

    def to_expr(self, function: F) -> str:
        return self._own(function).to_expr()
