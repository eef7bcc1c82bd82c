"""Counting a CNF without keeping a circuit."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

from kcomp.base import limits, options
from kcomp.cnf.domain import Literal, domain_of
from kcomp.cnf.formula import CNF, clauses_of, with_task, with_units
from kcomp.compile import race, search
from kcomp.compile.attempt import Task
from kcomp.compile.settings import Settings
from kcomp.counting.goal import CountGoal

if TYPE_CHECKING:
    from kcomp.cnf.weights import Weights
    from kcomp.dtree.build import Source
    from kcomp.dtree.tree import Dtree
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

    No circuit is kept, so variables that others define can be eliminated, unless their two weights differ.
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
    cnf = with_units(cnf, domain.literals(assume))
    if domain.weights is None:
        return _plain_count(cnf, dtree, settings) * domain.multiplier
    from fractions import Fraction

    from kcomp.base.numerals import to_decimal
    from kcomp.counting.weighted import SumGoal, ThroughCircuitGoal, weigh

    domain, units = weigh(domain, settings.uses("weighing"))
    weights, total = domain.weights or {}, Fraction(0)
    if weights:
        task = _task(with_units(cnf, units), [literal for literal in weights if literal > 0])
        summable = all(w >= 0 and w + weights[-literal] for literal, w in weights.items()) and settings.uses("summing")
        if summable and not exact:
            outcome = search.reach(SumGoal(domain), task, dtree, settings)
        else:
            outcome = search.reach(ThroughCircuitGoal(domain, exact, settings), task, dtree, settings)
        if outcome:
            return outcome.result
    else:
        total = Fraction(_plain_count(cnf, dtree, settings) * domain.multiplier)
    return total if exact else to_decimal(total)


def _task(cnf: CNF, weighted: Collection[int] = ()) -> Task:
    domain = domain_of(cnf)
    return Task(clauses_of(cnf), domain.visible, weighted, gates=bool(domain.internal) and domain.shown is None)


def _plain_count(cnf: CNF, dtree: Dtree | None, settings: Settings) -> int:
    outcome = search.reach(CountGoal(len(domain_of(cnf).counted)), _task(cnf), dtree, settings)
    return outcome.result if outcome else 0
