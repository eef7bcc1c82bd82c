"""What a formula and its compiled forms know about their variables."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from kcomp.base.errors import UsageError
from kcomp.cnf._clauses import MAX_VARIABLES
from kcomp.cnf.task import Task

if TYPE_CHECKING:
    from fractions import Fraction

Literal = int | str
"""A signed variable number, or a name with an optional `-`."""


class Domain:
    """The variable total, names, weights and projection. Never changed once made.

    `weights` maps literals to fractions, holding both signs of a variable or neither.
    `weights` and `shown` are None for a task without them.
    """

    def __init__(
        self,
        variables: int,
        names: Mapping[int, str] | None = None,
        weights: Mapping[int, Fraction] | None = None,
        shown: Iterable[int] | None = None,
    ) -> None:
        if not 0 <= operator.index(variables) <= MAX_VARIABLES:
            raise UsageError(f"the variable total must be from 0 to {MAX_VARIABLES:d}, not {variables}")
        self.variables = operator.index(variables)
        self.names = dict(names or {})
        self.weights = None if weights is None else dict(weights)
        self.shown = None if shown is None else tuple(sorted(set(shown)))
        for variable in (*self.names, *map(abs, self.weights or ()), *(self.shown or ())):
            if not 0 < variable <= variables:
                raise UsageError(f"there is no variable {variable}: the total is {variables}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self._fields() == other._fields()

    def _fields(self) -> tuple[object, ...]:
        return self.variables, self.names, self.weights, self.shown

    def with_weights(self, weights: Mapping[int, Fraction] | None) -> Domain:
        return Domain(self.variables, self.names, weights, self.shown)

    def with_shown(self, shown: Iterable[int] | None) -> Domain:
        return Domain(self.variables, self.names, self.weights, shown)

    def with_total(self, variables: int) -> Domain:
        """The same over more variables, the new ones free."""
        if variables < self.variables:
            raise UsageError(f"the input has {self.variables} variables, so the total cannot be {variables}")
        return Domain(variables, self.names, self.weights, self.shown)

    @property
    def task(self) -> Task:
        return Task.of(weighted=self.weights is not None, projected=self.shown is not None)

    def for_task(self, task: Task | None) -> Domain:
        """Without what `task` ignores. Weights default to 1, and a projection to every variable."""
        if task is None or task is self.task:
            return self
        weights = (self.weights or {}) if task.weighted else None
        return Domain(self.variables, self.names, weights, self.counted if task.projected else None)

    @property
    def counted(self) -> Sequence[int]:
        """The variables that a model assigns."""
        return range(1, self.variables + 1) if self.shown is None else self.shown

    def counts(self, variable: int) -> bool:
        return 0 < variable <= self.variables and (self.shown is None or variable in self._shown_set)

    @cached_property
    def _shown_set(self) -> frozenset[int]:
        return frozenset(self.shown or ())

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        whole: dict[str, list[int]] = {}
        first: dict[str, list[int]] = {}
        for variable, name in self.names.items():
            whole.setdefault(name, []).append(variable)
            first.setdefault((name.split() or [name])[0], []).append(variable)
        return first | whole

    def label(self, literal: int) -> str:
        """The shortest text that `literal` reads back from: a first word, a name, or the number."""
        name = self.names.get(abs(literal), "")
        for text in (*name.split()[:1], name):
            if self._by_name.get(text) == [abs(literal)] and not _is_number(text) and text[:1] != "-":
                return text if literal > 0 else f"-{text}"
        return str(literal)

    def caption(self, literal: int) -> str:
        """The whole name or the number, for a picture."""
        return ("\N{NOT SIGN}" if literal < 0 else "") + self.names.get(abs(literal), str(abs(literal)))

    def literal(self, given: Literal) -> int:
        """The number of a literal that a model assigns."""
        try:
            number = self._look_up(given) if isinstance(given, str) else operator.index(given)
        except TypeError:
            raise UsageError(f"a literal is an integer or a name, not {given!r}") from None
        if not 0 < abs(number) <= self.variables:
            raise UsageError(f"there is no variable {abs(number)}: the total is {self.variables}")
        if self.shown is not None and not self.counts(abs(number)):
            raise UsageError(f"variable {self.label(abs(number))} is hidden by the projection")
        return number

    def _look_up(self, text: str) -> int:
        if _is_number(text):
            return int(text)
        signed = text not in self._by_name and text[:1] in ("-", "+")
        name = text[1:] if signed else text
        matches = self._by_name.get(name, [])
        if len(matches) > 1:
            raise UsageError(f"{name!r} names variables {matches[0]} and {matches[1]}: give its number")
        if not matches:
            raise UsageError(f"no variable is named {name!r}")
        return -matches[0] if signed and text[0] == "-" else matches[0]

    def literals(self, given: Iterable[Literal] | str) -> list[int]:
        """The numbers of several literals. In one string, quotes keep a name with spaces together."""
        if isinstance(given, str):
            given = self._split(given)
        elif not isinstance(given, Iterable):
            raise UsageError(f"expected a list of literals, not {given!r}")
        return [self.literal(item) for item in given]

    def variable_list(self, given: Iterable[Literal] | str) -> list[int]:
        variables = self.literals(given)
        if any(variable < 0 for variable in variables):
            raise UsageError(f"expected variables, found the negative literal {min(variables)}")
        return variables

    def complete_order(self, order: Iterable[Literal] | str) -> list[int]:
        """Every variable once, hidden ones too: those listed, then the rest by number."""
        listed: dict[int, None] = {}
        for variable in (self if self.shown is None else self.with_shown(None)).variable_list(order):
            if variable in listed:
                raise UsageError(f"variable {variable} comes twice in the order")
            listed[variable] = None
        return [*listed, *(v for v in range(1, self.variables + 1) if v not in listed)]

    def _split(self, text: str) -> list[str]:
        if text.strip().removeprefix("-") in self._by_name and not _is_number(text.strip()):
            return [text.strip()]
        if '"' in text or "'" in text:
            import shlex

            try:
                words = shlex.split(text)
            except ValueError as error:
                raise UsageError(f"cannot read {text!r}: {error}") from None
        else:
            words = [
                part
                for word in text.split()
                for part in ([word] if word.removeprefix("-") in self._by_name else word.split(","))
                if part
            ]
        return words[:-1] if words[-1:] == ["0"] else words


def _is_number(text: str) -> bool:
    digits = text[1:] if text[:1] in ("-", "+") else text
    return digits.isascii() and digits.isdigit() and len(digits) < 20


class HasDomain:
    """The read-only face of a domain, shared by formulas and compiled forms."""

    _domain: Domain

    @property
    def variables(self) -> int:
        """The number of declared variables, used or not."""
        return self._domain.variables

    @property
    def names(self) -> dict[int, str]:
        """The name of each variable that has one."""
        return dict(self._domain.names)

    @property
    def weights(self) -> dict[int, Fraction] | None:
        """Weights by literal, or None if unweighted. A literal that is not listed weighs 1."""
        return None if self._domain.weights is None else dict(self._domain.weights)

    @property
    def projection(self) -> tuple[int, ...] | None:
        """The shown variables, or None if there is no projection."""
        return self._domain.shown

    @property
    def task(self) -> str:
        """`mc`, `wmc`, `pmc` or `pwmc`."""
        return str(self._domain.task)


def domain_of(subject: HasDomain) -> Domain:
    return subject._domain
