"""What a function declares about its variables, when it is made from several."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kcomp.cnf.domain import Domain
from kcomp.errors import UsageError

if TYPE_CHECKING:
    from fractions import Fraction

    from kcomp.obdd._function import Function


def merged(*functions: Function) -> Domain | None:
    """The variables, names and weights of all. One built from variables adds only those it uses."""
    domains = list({id(f._own_domain): f._own_domain for f in functions if f._own_domain}.values())
    if not domains:
        return None
    first = domains[0]
    covered = first.shown is None and first.variables == functions[0]._table.variables
    used = set() if covered else {v for f in functions if f._own_domain is None for v in f._measure()[1]}
    if all(domain == first for domain in domains[1:]) and all(map(first.counts, used)):
        return first
    total = max([domain.variables for domain in domains] + list(used))
    projected = any(domain.shown is not None for domain in domains)
    shown = used.union(*(domain.counted for domain in domains)) if projected else None
    weights: dict[int, Fraction] | None = None
    for domain in domains:
        if domain.weights is not None:
            weights = weights or {}
            if any(weights.setdefault(literal, weight) != weight for literal, weight in domain.weights.items()):
                raise UsageError("these OBDDs weigh a literal differently; compile one with task='mc'")
    names: dict[int, str] = {}
    clashes = {v for domain in domains for v, name in domain.names.items() if names.setdefault(v, name) != name}
    return Domain(total, {v: name for v, name in names.items() if v not in clashes}, weights, shown)
