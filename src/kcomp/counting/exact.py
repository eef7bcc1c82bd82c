"""Counting a CNF without keeping a circuit."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from kcomp.base import limits, options
from kcomp.cnf.domain import Literal, domain_of
from kcomp.cnf.formula import CNF, clauses_of, with_task, with_units
from kcomp.compile import race, search
from kcomp.compile.settings import Settings
from kcomp.counting.goal import CountGoal
from kcomp.simplify.schedule import simplify

if TYPE_CHECKING:
    from kcomp.cnf.weights import Weights
    from kcomp.dtree.build import Source
    from kcomp.queries.compiled import Number


def count(
    cnf: CNF,
    assume: Iterable[Literal] = (),
    *,
    exact: bool = True,
    dtree: Source = options.DTREE.default,
    branching: str = options.BRANCHING.default,
    task: str | None = options.TASK.default,
    weights: Weights | None = options.WEIGHTS.default,
    project: Iterable[Literal] | None = options.PROJECT.default,
    seed: int = options.SEED.default,
    jobs: int | None = options.JOBS.default,
    scheduler: str | None = options.SCHEDULER.default,
    timeout: float | None = options.TIMEOUT.default,
    memory: int | str | None = options.MEMORY.default,
    cache: int | str | None = options.CACHE.default,
    without: Iterable[str] = options.WITHOUT.default,
) -> Number:
    """What `compile_ddnnf(cnf, ...).count(assume)` gives, and often far sooner.

    Without weights no circuit is kept, so variables that others define can be eliminated.
    """
    settings = Settings(branching=branching, seed=seed, without=without, cache=cache, jobs=jobs, scheduler=scheduler)
    with limits.limited(timeout, memory):
        return count_models(
            with_task(cnf, task, weights, project),
            () if assume is None else assume,
            options.switch("exact", exact),
            dtree,
            settings,
        )


def count_models(cnf: CNF, assume: Iterable[Literal], exact: bool, source: Source, settings: Settings) -> Number:
    domain, dtree = domain_of(cnf), race.own_dtree(cnf, source, settings)
    if domain.weights is not None:
        from kcomp.compile.ddnnf import compile_along

        return compile_along(with_units(cnf, domain.literals(assume)), dtree, settings).circuit.count(exact=exact)
    clauses = clauses_of(with_units(cnf, domain.literals(assume)))
    formula = simplify(clauses, domain.visible, settings.without, race.difficulty, counting=True)
    if formula is None:
        return 0
    goal = CountGoal(len(domain.counted) - formula.determined())
    attempt = race.best_attempt(formula, dtree, settings, goal.builder)
    return search.finish(formula, attempt, goal, settings) * domain.multiplier
