"""A formula in conjunctive normal form."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from kcomp.base import files, upward
from kcomp.base.errors import UsageError
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.domain import Domain, HasDomain, Literal, domain_of
from kcomp.cnf.task import task_named

if TYPE_CHECKING:
    from kcomp.cnf.weights import Weights


class CNF(HasDomain):
    """Clauses over the variables 1 to `variables`, kept as written. Immutable.

    >>> cnf = CNF([[1, -2], [2, 3]], variables=4)
    >>> len(cnf), cnf.variables
    (2, 4)
    """

    def __init__(
        self,
        clauses: Iterable[Iterable[int]] = (),
        variables: int | None = None,
        *,
        names: Mapping[int, str] | None = None,
        weights: Weights | None = None,
        project: Iterable[Literal] | None = None,
    ) -> None:
        self._clauses = Clauses(clauses)
        largest = self._clauses.largest
        if variables is not None and largest > variables:
            raise UsageError(f"variable {largest} is used, but the total is {variables}")
        domain = Domain(largest if variables is None else variables, names)
        self._domain = _override(domain, None, weights, project)

    def _hold(self, clauses: Clauses, domain: Domain) -> None:
        self._clauses, self._domain = clauses, domain

    @property
    def clauses(self) -> list[list[int]]:
        """A copy of the clauses."""
        return list(self._clauses)

    def __len__(self) -> int:
        return len(self._clauses)

    def __iter__(self) -> Iterator[list[int]]:
        return iter(self._clauses)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CNF) and (self._clauses, self._domain) == (other._clauses, domain_of(other))

    def __repr__(self) -> str:
        return f"<CNF: {self.variables} variables, {len(self)} clauses, {self.task}>"

    def save(self, path: files.Path) -> None:
        """Write DIMACS, with weights and projection in the competition's dialect."""
        upward.write_cnf(self, path)


def make_cnf(clauses: Clauses, domain: Domain) -> CNF:
    cnf = CNF.__new__(CNF)
    cnf._hold(clauses, domain)
    return cnf


def clauses_of(cnf: CNF) -> Clauses:
    return cnf._clauses


def hidden_variables(cnf: CNF) -> set[int]:
    """Of those that may occur in a clause."""
    shown = domain_of(cnf).shown
    return set() if shown is None else set(range(1, cnf._clauses.largest + 1)).difference(shown)


def with_task(
    cnf: CNF, task: str | None, weights: Weights | None = None, project: Iterable[Literal] | None = None
) -> CNF:
    """The same clauses, with the options that every compiling call takes."""
    if not isinstance(cnf, CNF):
        raise UsageError(f"expected a CNF, from kcomp.CNF or kcomp.read_cnf, not {type(cnf).__name__}")
    return make_cnf(cnf._clauses, _override(domain_of(cnf), task, weights, project))


def with_units(cnf: CNF, literals: Iterable[int]) -> CNF:
    clauses = cnf._clauses.copy()
    for literal in literals:
        clauses.append([literal])
    return make_cnf(clauses, domain_of(cnf))


def _override(domain: Domain, task: str | None, weights: Weights | None, project: Iterable[Literal] | None) -> Domain:
    if weights is not None:
        from kcomp.cnf.weights import resolve_weights

        domain = domain.with_weights(resolve_weights(weights, domain))
    if project is not None:
        domain = domain.with_shown(domain.with_shown(None).variable_list(project))
    return domain.for_task(task_named(task))
