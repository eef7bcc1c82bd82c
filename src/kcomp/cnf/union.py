"""The domain of a function that is made from several, all under one numbering."""

from __future__ import annotations

from collections.abc import Sequence, Set
from typing import TYPE_CHECKING

from kcomp.base.errors import UsageError
from kcomp.cnf.domain import Domain

if TYPE_CHECKING:
    from fractions import Fraction


def union(domains: Sequence[Domain], extra: Set[int] = frozenset()) -> Domain:
    """The variables, names and weights of all, and the variables in `extra` too."""
    first = domains[0]
    if all(domain == first for domain in domains[1:]) and all(map(first.counts, extra)):
        return first
    total = max([*extra, *(domain.variables for domain in domains)])
    counted = set(extra).union(*(domain.counted for domain in domains))
    projected = any(domain.task.projected for domain in domains)
    return Domain(total, _agreed_names(domains), _joint_weights(domains), counted if projected else None)


def _agreed_names(domains: Sequence[Domain]) -> dict[int, str]:
    """A variable with two names keeps neither."""
    names = {variable: name for domain in domains for variable, name in domain.names.items()}
    disputed = {variable for domain in domains for variable, name in domain.names.items() if names[variable] != name}
    return {variable: name for variable, name in names.items() if variable not in disputed}


def _joint_weights(domains: Sequence[Domain]) -> dict[int, Fraction] | None:
    tables = [domain.weights for domain in domains if domain.weights is not None]
    joint = {literal: weight for table in tables for literal, weight in table.items()}
    if any(joint[literal] != weight for table in tables for literal, weight in table.items()):
        raise UsageError("these OBDDs weigh a literal differently; compile one with task='mc'")
    return joint if tables else None
