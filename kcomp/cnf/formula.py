"""A formula in conjunctive normal form."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from kcomp import files
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.dimacs import parse_dimacs
from kcomp.cnf.domain import Domain, HasDomain, Literal, check_task
from kcomp.errors import UsageError
from kcomp.numerals import exact_text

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

    @classmethod
    def _of(cls, clauses: Clauses, domain: Domain) -> CNF:
        cnf = cls.__new__(cls)
        cnf._clauses, cnf._domain = clauses, domain
        return cnf

    @property
    def clauses(self) -> list[list[int]]:
        """A copy of the clauses."""
        return list(self._clauses)

    def __len__(self) -> int:
        return len(self._clauses)

    def __iter__(self) -> Iterator[list[int]]:
        return iter(self._clauses)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CNF) and (self._clauses, self._domain) == (other._clauses, other._domain)

    def __repr__(self) -> str:
        return f"<CNF: {self.variables} variables, {len(self)} clauses, {self.task}>"

    def save(self, path: files.Path) -> None:
        """Write DIMACS, with weights and projection in the competition's dialect."""
        domain = self._domain
        lines = [f"c {variable} {' '.join(name.splitlines())}" for variable, name in domain.names.items()]
        lines.append(f"p cnf {domain.variables} {len(self)}")
        if domain.task != "mc":
            lines.append(f"c t {domain.task}")
        if domain.shown is not None:
            lines.append(" ".join(["c p show", *map(str, domain.shown), "0"]))
        lines += [f"c p weight {lit} {exact_text(weight)} 0" for lit, weight in (domain.weights or {}).items()]
        with files.writing(path) as file:
            file.write("".join(f"{line}\n" for line in lines).encode())
            file.write(self._clauses.dimacs())


def read_cnf(path: files.Path, *, task: str | None = None) -> CNF:
    """Read a DIMACS file, packed or not. `task` overrides what the file declares."""
    return parse_cnf(files.read_bytes(path), files.display_name(path), task)


def parse_cnf(data: bytes, file: str, task: str | None = None) -> CNF:
    check_task(task)
    return CNF._of(*parse_dimacs(data, file, task))


def with_task(
    cnf: CNF, task: str | None, weights: Weights | None = None, project: Iterable[Literal] | None = None
) -> CNF:
    """The same clauses, with the options that every compiling call takes."""
    if not isinstance(cnf, CNF):
        raise UsageError(f"expected a CNF, from kcomp.CNF or kcomp.read_cnf, not {type(cnf).__name__}")
    return CNF._of(cnf._clauses, _override(cnf._domain, task, weights, project))


def with_units(cnf: CNF, literals: Iterable[int]) -> CNF:
    clauses = cnf._clauses.copy()
    for literal in literals:
        clauses.append([literal])
    return CNF._of(clauses, cnf._domain)


def _override(domain: Domain, task: str | None, weights: Weights | None, project: Iterable[Literal] | None) -> Domain:
    if weights is not None:
        from kcomp.cnf.weights import resolve_weights

        domain = domain.with_weights(resolve_weights(weights, domain))
    if project is not None:
        domain = domain.with_shown(domain.with_shown(None).variable_list(project))
    return domain.for_task(task)
