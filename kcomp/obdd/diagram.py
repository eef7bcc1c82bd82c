"""A Boolean function as a reduced ordered binary decision diagram."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from kcomp import files
from kcomp.cnf.domain import Domain, Literal
from kcomp.ddnnf._nodes import Nodes
from kcomp.ddnnf.circuit import DDNNF, check_export
from kcomp.ddnnf.circuit import FORMATS as CIRCUIT_FORMATS
from kcomp.ddnnf.compiled import Assume, Compiled
from kcomp.errors import UsageError
from kcomp.obdd._circuits import to_nodes
from kcomp.obdd._function import Function
from kcomp.obdd.domains import merged
from kcomp.pictures import Drawable, quoted

if TYPE_CHECKING:
    from kcomp.obdd.manager import OBDDManager

FORMATS = (*CIRCUIT_FORMATS, "dddmp", "json")

# In the order of their truth tables: bit 2a + b of the index is the value on (a, b).
OPERATORS = (
    *("false", "nor", "less", "not_left", "greater", "not_right", "xor", "nand"),
    *("and", "iff", "right", "implies", "left", "implied_by", "or", "true"),
)


class OBDD(Function, Compiled, Drawable):
    """Immutable. `&`, `|`, `^` and `~` combine functions of one manager, and `==` is equivalence in O(1).

    A compiled formula counts over its own variables, and a function built from `manager.var` over
    all of the manager's. Costs are in the nodes |f| of each function.
    """

    def __bool__(self) -> bool:
        raise UsageError("an OBDD is neither true nor false; use is_consistent(), is_valid(), or & | ~")

    def __repr__(self) -> str:
        return f"<OBDD: {self.variables} variables, {self.nodes} nodes>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.manager, to_nodes(self), self._own_domain)

    @property
    def _domain(self) -> Domain:  # type: ignore[override]
        return self._own_domain or self.manager._domain

    @cached_property
    def _nodes(self) -> Nodes:
        return to_nodes(self)

    def _view(self) -> Nodes:
        return self._nodes

    def _over(self, domain: Domain | None) -> OBDD:
        twin = ~~self
        twin._own_domain = domain
        return twin

    def _with_domain(self, domain: Domain) -> OBDD:
        self.manager._admit(domain)
        return self._over(domain)

    @property
    def manager(self) -> OBDDManager:
        manager: OBDDManager = self._manager
        return manager

    @property
    def order(self) -> list[int]:
        """This function's variables in the manager's order, top first."""
        return list(filter(self._domain.counts, self._table.order()))

    @property
    def nodes(self) -> int:
        """Decision nodes of the plain reduced diagram: no terminals, no complement edges. O(|f|)."""
        return self._measure()[0]

    @property
    def edges(self) -> int:
        return 2 * self.nodes

    @property
    def variable(self) -> int | None:
        """The variable that the root tests, or None for a constant."""
        return self._top() or None

    @property
    def low(self) -> OBDD:
        """The function where the root's variable is false."""
        return self._cofactors()[0]

    @property
    def high(self) -> OBDD:
        """The function where the root's variable is true."""
        return self._cofactors()[1]

    def support(self) -> set[int]:
        """The variables that the function depends on. O(|f|)."""
        return self._measure()[1]

    def apply(self, operator: str | int, other: OBDD) -> OBDD:
        """Any of the sixteen operators, by name or as a truth table with bit 2a + b for (a, b). O(|f| |g|)."""
        table = OPERATORS.index(operator) if operator in OPERATORS else operator
        if not isinstance(table, int) or not 0 <= table < 16:
            raise UsageError(f"the operator must be 0 to 15 or one of {', '.join(OPERATORS)}, not {operator!r}")
        return self._apply(table, _checked(other))

    def implies(self, other: OBDD) -> OBDD:
        """The function `~self | other`. O(|f| |g|)."""
        return self.apply("implies", other)

    def ite(self, then: OBDD, otherwise: OBDD) -> OBDD:
        """If this function, `then`, else `otherwise`. O(|f| |g| |h|)."""
        return self._choose(_checked(then), _checked(otherwise))._over(merged(self, then, otherwise))

    def restrict(self, literals: Iterable[Literal]) -> OBDD:
        """The cofactor: the literals are taken as true, and their variables become free. O(|f|)."""
        fixed = set(self._domain.literals(literals))
        if clash := [literal for literal in fixed if -literal in fixed]:
            raise UsageError(f"cannot restrict variable {abs(clash[0])} to both values")
        true = self.manager.true
        return self._substitute({abs(literal): true if literal > 0 else ~true for literal in fixed})

    def condition(self, literals: Iterable[Literal]) -> OBDD:
        """The models that agree with the literals: the conjunction with them. O(|f| + literals)."""
        return self & self._cube(self._domain.literals(literals))

    def compose(self, functions: Mapping[Any, OBDD]) -> OBDD:
        """Replace variables by functions, all at once. One if-then-else for each node."""
        variables = self._domain.variable_list(functions)
        replacements = [_checked(function) for function in functions.values()]
        result = self._substitute(dict(zip(variables, replacements, strict=True)))
        return result._over(merged(self, *replacements))

    def rename(self, variables: Mapping[Any, Literal]) -> OBDD:
        """Replace variables by others, all at once. O(|f|) if that keeps their order."""
        return self.compose({old: self.manager.var(new) for old, new in variables.items()})

    def exists(self, variables: Iterable[Literal]) -> OBDD:
        """True where some values of the variables make it true; they become free. O(|f|^2) for each."""
        return self._and_exists(self.manager.true, self._domain.variable_list(variables))

    def forall(self, variables: Iterable[Literal]) -> OBDD:
        """True where all values of the variables make it true. Costs as `exists`."""
        return ~(~self).exists(variables)

    def and_exists(self, other: OBDD, variables: Iterable[Literal]) -> OBDD:
        """`(self & other).exists(variables)`, without building the conjunction."""
        domain = merged(self, _checked(other))
        return self._and_exists(other, (domain or self._domain).variable_list(variables))._over(domain)

    def forget(self, variables: Iterable[Literal]) -> OBDD:
        """`exists`, under the name that circuits use."""
        return self.exists(variables)

    def minimize(self) -> OBDD:
        """Only the models with the fewest true variables. O(|f| n)."""
        return self.manager.copy(self.to_ddnnf().minimize())

    def smooth(self) -> DDNNF:
        """A smooth d-DNNF, as a reduced diagram cannot be smooth. O(|f| log n)."""
        return self.to_ddnnf().smooth()

    def difference(self, other: Compiled, assume: Assume = ()) -> list[int] | None:
        """As on a circuit. Within one manager it is exact, and O(1) if they are equivalent."""
        if isinstance(other, OBDD) and other.manager is self.manager:
            both = merged(*(f._over(f._domain.with_weights(None)) for f in (self, other)))
            return (self._over(both) ^ other._over(both)).model(self._domain.literals(assume))
        return super().difference(other, assume)

    def to_ddnnf(self) -> DDNNF:
        """The same function as a circuit. O(|f|)."""
        return DDNNF(to_nodes(self), self._domain)

    def to_dd(self, bdd: Any = None) -> Any:
        """The function in a `dd.autoref` or `dd.cudd` manager, by default a new `dd.autoref` one."""
        from kcomp.obdd.dd_live import to_dd

        check_export(self._domain, "dd")
        return to_dd(self, bdd)

    def save(self, path: files.Path, format: str | None = None, *, renumber: bool = False) -> None:
        """Write `kc`, `dddmp`, dd's `json`, or a circuit as `nnf` or `d4`. The file is whole or absent."""
        from kcomp.ddnnf import kc
        from kcomp.obdd import dd_json, dddmp

        format = files.choose_format(path, format, FORMATS, "dddmp")
        if format in ("nnf", "d4"):
            return self.to_ddnnf().save(path, format, renumber=renumber)
        diagram = self._renumbered() if renumber else self
        check_export(diagram._domain, format)
        with files.writing(path) as file:
            if format == "kc":
                kc.write(file, "obdd", to_nodes(diagram), diagram._domain, diagram.order)
            else:
                file.write((dddmp if format == "dddmp" else dd_json).render(diagram).encode())

    def _picture_size(self) -> int:
        return self.nodes

    def _statements(self) -> Iterator[str]:
        triples, root = self._triples()
        yield from (f"n{value} [label={value}, shape=box]" for value in (0, 1) if triples or root == value)
        ranks: dict[int, list[str]] = {}
        for node, (variable, low, high) in enumerate(triples, 2):
            ranks.setdefault(variable, []).append(f"n{node}")
            yield f"n{node} [label={quoted(self._domain.caption(variable))}]"
            yield f"n{node} -> n{low} [style=dashed]"
            yield f"n{node} -> n{high}"
        yield from (f"{{rank=same; {' '.join(rank)}}}" for rank in ranks.values())

    def _renumbered(self) -> OBDD:
        number = {variable: new for new, variable in enumerate(self._domain.counted, 1)}
        manager = type(self.manager)(len(number), order=[number[variable] for variable in self.order])
        return manager.copy(self.to_ddnnf().renumber())


def _checked(function: OBDD) -> OBDD:
    if not isinstance(function, OBDD):
        raise UsageError(f"expected an OBDD, not {type(function).__name__}")
    return function


def _restore(manager: OBDDManager, nodes: Nodes, domain: Domain | None) -> OBDD:
    return manager._from_nodes(nodes, domain)
