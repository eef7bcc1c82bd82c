"""From a formula to a finished search: simplify, choose a dtree, and run."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from kcomp.cnf.formula import CNF
from kcomp.compile._problem import Problem
from kcomp.compile.attempt import SLICE, Attempt, B, Guide
from kcomp.compile.settings import Settings
from kcomp.dtree._guide import guide
from kcomp.dtree.portfolio import Candidate, Portfolio
from kcomp.sat._reduced import Reduced

if TYPE_CHECKING:
    from kcomp.dtree.build import Source
    from kcomp.dtree.tree import Dtree

_QUICK_EFFORT = 3_000_000
_FIRST_SLICES = 12
_TELLING_WIDTH = 45  # above this, only propagation makes a formula feasible, and the bound means little
_TRIAL_MARGIN = 8
_RACE_FIRST = 22  # above this bound, the dtree matters more than a second job


def own_dtree(cnf: CNF, source: Source, settings: Settings) -> Dtree | None:
    """The dtree over the clauses as written, or None if one is to be chosen after simplifying."""
    if isinstance(source, str) and source == "auto" and not settings.strict:
        return None
    from kcomp.dtree.build import build_dtree

    return build_dtree(cnf, source, seed=settings.seed)


def difficulty(formula: Reduced) -> float:
    """log2 of a bound on the search, from one quick dtree."""
    return Portfolio(formula.clauses, 0, set(formula.hidden())).best.mass


def run(formula: Reduced, dtree: Dtree | None, settings: Settings, make: Callable[[Problem], B]) -> Attempt[B]:
    """A finished search or, with several jobs, one that has run long enough to be worth splitting."""
    if settings.scheduler is not None:
        from kcomp import cluster

        cluster.connect(settings.scheduler).close()  # a wrong address is an error however small the formula
    if dtree is None:
        return _race(formula, settings, make)
    order, depth = formula.adopt(*guide(dtree._tree, dtree._cnf._clauses, not settings.strict, settings.shallow))
    attempt = Attempt(formula, Guide(order, depth, dtree.width), settings, make)
    attempt.run_until(1 if settings.parallel else math.inf)
    return attempt


def _race(formula: Reduced, settings: Settings, make: Callable[[Problem], B]) -> Attempt[B]:
    """Width says little about how hard a formula is, so the search itself sets the dtree's budget.

    Each time it has run three times as long, a share of that goes into new dtrees. One takes over
    if its bound is far lower, or if it gets far further in a short trial.
    """

    def start(candidate: Candidate) -> Attempt[B]:
        order, depth = guide(candidate.tree, formula.clauses, True, settings.shallow)
        return Attempt(formula, Guide(order, depth, candidate.width), settings, make)

    portfolio = Portfolio(formula.clauses, settings.seed, set(formula.hidden()))
    if settings.uses("portfolio"):
        portfolio.improve(_QUICK_EFFORT)
    bound = portfolio.best.mass
    attempt = start(portfolio.best)
    if settings.uses("portfolio") and bound <= _TELLING_WIDTH and not attempt.run_until(1) and attempt.marks[0] < 0.05:
        # Barely begun, so starting again costs little, and even a slightly better dtree is worth it.
        portfolio.improve(min(2 ** (bound + 3), _FIRST_SLICES * SLICE / 4))
        if portfolio.best.mass < bound - 0.3:
            bound, attempt = portfolio.best.mass, start(portfolio.best)
    slices: float = _FIRST_SLICES + 2000 * formula.clauses.literal_count // SLICE
    racing = settings.uses("portfolio") and attempt.weight >= 1
    if settings.parallel and not (racing and _RACE_FIRST < bound <= _TELLING_WIDTH):
        attempt.run_until(1)
        return attempt
    if not racing:
        slices = math.inf
    while not attempt.run_until(slices):
        effort, trial = slices * SLICE / 12, int(slices) // _FIRST_SLICES
        slices *= 3
        left = 1 - math.sqrt(attempt.marks[-1])
        if left > 0.4:
            portfolio.improve(effort)
            if portfolio.best.width <= _TELLING_WIDTH and 2 ** (portfolio.best.mass - bound) < 0.5 * left:
                bound = portfolio.best.mass
                del attempt
                attempt = start(portfolio.best)
                attempt.run_until(trial)
            for candidate in portfolio.bisections(effort, bound + _TRIAL_MARGIN):
                rival = start(candidate)
                if not attempt.finished and (rival.run_until(trial) or rival.marks[-1] > 4 * attempt.marks[trial - 1]):
                    attempt = rival
                del rival
        if settings.parallel:
            break
    return attempt
