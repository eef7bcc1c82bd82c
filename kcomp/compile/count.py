"""Counting a CNF without keeping a circuit."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from kcomp import limits
from kcomp.cnf.domain import Literal
from kcomp.cnf.formula import CNF, with_task, with_units
from kcomp.compile import driver
from kcomp.compile._builders import CountBuilder
from kcomp.compile.settings import Settings
from kcomp.sat.simplify import simplify

if TYPE_CHECKING:
    from kcomp.cnf.weights import Weights
    from kcomp.ddnnf.compiled import Number
    from kcomp.dtree.build import Source


def count(
    cnf: CNF,
    assume: Iterable[Literal] = (),
    *,
    exact: bool = True,
    dtree: Source = "auto",
    branching: str = "auto",
    task: str | None = None,
    weights: Weights | None = None,
    project: Iterable[Literal] | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    cache: int | str | None = None,
    without: Iterable[str] = (),
) -> Number:
    """What `compile_ddnnf(cnf, ...).count(assume)` gives, and often far sooner.

    Without weights no circuit is kept, so variables that others define can be eliminated.
    """
    settings = Settings(branching, seed, without, cache, jobs, scheduler)
    with limits.limited(timeout, memory):
        return count_models(with_task(cnf, task, weights, project), assume, exact, dtree, settings)


def count_models(cnf: CNF, assume: Iterable[Literal], exact: bool, source: Source, settings: Settings) -> Number:
    dtree = driver.own_dtree(cnf, source, settings)
    assumed = with_units(cnf, cnf._domain.literals(assume))
    if cnf._domain.weights is not None:
        from kcomp.compile.ddnnf import compile_along

        return compile_along(assumed, dtree, settings).circuit.count(exact=exact)
    formula = simplify(assumed._clauses, cnf.projection, settings.without, driver.difficulty, counting=True)
    if formula is None:
        return 0
    attempt = driver.run(formula, dtree, settings, CountBuilder)
    free = len(cnf._domain.counted) - formula.determined()
    if attempt.finished:
        return attempt.builder.take(free)
    from kcomp.compile import parallel

    return parallel.count(formula, attempt, settings, free)
