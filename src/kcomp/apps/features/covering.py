"""Samples that hold every feasible combination of t literals."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from kcomp.apps.features._cover import covering_rows
from kcomp.apps.features._rarity import rarest_first
from kcomp.apps.features.coverage import check_coverage
from kcomp.base import limits, options
from kcomp.base._poll import Poller
from kcomp.base.errors import UsageError
from kcomp.base.numerals import bound_text
from kcomp.cnf.domain import Literals, domain_of
from kcomp.cnf.formula import clauses_of, with_units
from kcomp.formats.opening import opened
from kcomp.queries.compiled import as_clauses
from kcomp.sat._solver import Solver
from kcomp.solvers.asking import Asker

if TYPE_CHECKING:
    from kcomp.solvers.pairs import Subject

_MOST_COMBINATIONS = 10**11  # more would take days
_MOST_ATTEMPTS = 16
_STEPS_FOR_ATTEMPTS = 1_000_000  # some milliseconds: luck matters only in small samples


def cover(
    model: Any,
    t: int = 2,
    assume: Literals = (),
    *,
    seed: int = options.SEED.default,
    timeout: float | None = options.TIMEOUT.default,
    memory: int | str | None = options.MEMORY.default,
) -> list[list[int]]:
    """Few models of a file, formula or compiled form, such that any t literals that a model has are in one of them.

    A SAT solver that shares no code with the search confirms that.
    """
    with limits.limited(timeout, memory):
        subject = opened(model)
        return list(covering(subject, t, domain_of(subject).literals(assume), seed))


def covering(subject: Subject, t: int, assume: list[int], seed: int) -> Iterator[list[int]]:
    """All the long work is done before this returns."""
    t, seed = options.whole_number("t", t, 1), options.SEED.checked(seed)
    cnf, shown = with_units(as_clauses(subject), assume), domain_of(subject).stated
    if not (asker := Asker(clauses_of(cnf))).satisfiable:
        raise UsageError("there is no model that agrees with the assumptions, so there is nothing to cover")
    # Covering one variable of each class covers the others.
    backbone, classes = asker.classes(shown)
    variables = [abs(own[0]) for own in classes]
    t = min(t, max(len(variables), 1))
    if (total := math.comb(len(variables), t) << t) > _MOST_COMBINATIONS:
        raise UsageError(
            f"{len(variables)} features that can vary make {bound_text(total, False)} combinations of {t} literals, "
            f"and the limit is {_MOST_COMBINATIONS:.0e}: lower -t (t=), or choose features with --project"
        )
    solver = Solver(clauses_of(with_units(cnf, backbone)), cnf.variables, poller := Poller("covering"))
    solver.solve(phase=[1, *(int(literal < 0) for literal in asker.model(range(1, cnf.variables + 1)))])
    rows: list[bytes] = []
    for attempt in range(_MOST_ATTEMPTS):
        own_seed = (seed * _MOST_ATTEMPTS + attempt) % (1 << 64)
        own = list(dict.fromkeys(covering_rows(solver, rarest_first(solver, variables, own_seed), t, own_seed, shown)))
        rows = min(rows or own, own, key=len)
        if poller.steps > _STEPS_FOR_ATTEMPTS:
            break
    check_coverage(clauses_of(cnf), cnf.variables, shown, rows, t)
    return ([-variable if sign else variable for variable, sign in zip(shown, row, strict=True)] for row in rows)
