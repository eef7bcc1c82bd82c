"""Choosing the dtree that guides a search.

Width says little about how hard a formula is, so the search itself sets the dtrees' budget. Each time
it has run three times as long, a share of that goes into new dtrees. One takes over if its bound is far
lower, or if it gets far further in a short trial. A bound is in bits: the logarithm of a search's size.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Generic

from kcomp.base import checkpoints, scheduler, stats
from kcomp.base.checkpoints import Pieces
from kcomp.base.options import DTREE
from kcomp.base.scheduler import Work
from kcomp.cnf.formula import CNF, clauses_of
from kcomp.dtree._guide import guide
from kcomp.dtree.portfolio import Candidate, Portfolio
from kcomp.search.kernels import MOST_DENSE_CLAUSES, MOST_DENSE_VARIABLES, Guide
from kcomp.search.run import B, Maker, Run
from kcomp.search.settings import Settings
from kcomp.simplify._reduced import Reduced

if TYPE_CHECKING:
    from kcomp.dtree.build import Source
    from kcomp.dtree.tree import Dtree

_QUICK_EFFORT = 3_000_000  # for dtrees before any search: about 10 ms, which start-up hides
_TELLING_WIDTH = 45  # above this, only propagation makes a formula feasible, and the bound means little
_BARELY_BEGUN = 0.05  # with less than this done after one slice, starting again costs little
_SLIGHT_GAIN = 0.3  # bits, which are then enough to start again for
_EARLY_EFFORT_BITS = 3  # that second look gets 2^3 steps for each unit of the bound,
_EARLY_SHARE = 0.25  # and at most this share of the first round
_FIRST_SLICES = 12  # in the first round; the dtrees and each trial get one twelfth of a round
_STEPS_PER_LITERAL = 2000  # more for the first round, since a large formula is slow to start again
_GROWTH = 3  # of each round over the last, so that lost trials cost a bounded share
_WORTH_RACING = 0.4  # with less than this left, no new dtree can catch up
_DTREE_SHARE = 0.08  # of what a search has left goes into its dtree, where the bound is telling,
_MOST_DTREE_ROUNDS = 2  # up to twice the round so far
_ANNEALING_SHARE = 0.7  # of the steps for dtrees, and the rest is for new orders
_ANNEALING_STEPS_PER_CLAUSE = 4000  # fewer make too few sweeps to gain
_BOUND_GAIN = 0.7  # a dtree takes over if it promises this share of the work that is left
_TRIAL_MARGIN = 8  # bits: a partitioned dtree beats its bound by up to this on parity circuits
_TRIAL_LEAD = 4  # times as far in the same time, since progress is a rough guess
_PROBE = 0.25  # slices, to see how often the search meets a conflict
_WELL_BEGUN = 0.4  # after that, too near the end for the dense search to catch up
_FEW_CONFLICTS = 0.12  # for each decision
_DENSE_WEIGHT = 3  # of the dtree in a score: above it, the main search's keys win
_RACE_FIRST = 22  # above this bound, the dtree matters more than a cluster


def own_dtree(cnf: CNF, source: Source, settings: Settings) -> Dtree | None:
    """The dtree over the clauses as written, or None if one is to be chosen after simplifying."""
    if DTREE.is_default(source) and not settings.strict:
        return None
    from kcomp.dtree.build import build_dtree

    with stats.stage("dtrees"):
        return build_dtree(cnf, source, seed=settings.seed)


def difficulty(formula: Reduced) -> float:
    """The bound of one quick dtree, as if every variable could be decided."""
    return Portfolio(formula.clauses, 0, set()).best.log_cost


def along(formula: Reduced, dtree: Dtree, settings: Settings, make: Maker[B]) -> Run[B]:
    """A search along the user's dtree, not yet begun."""
    from kcomp.dtree.tree import formula_of, tree_of

    order, depth = guide(tree_of(dtree), clauses_of(formula_of(dtree)), not settings.strict, settings.shallow)
    return Run(formula, Guide(*formula.adopt(order, depth), dtree.width), settings, make)


class DtreeChoice(Generic[B]):
    """`run` is the search in progress, and `bound` the best bound that has guided one. `slot` is for a checkpoint."""

    def __init__(self, formula: Reduced, settings: Settings, make: Maker[B], slot: str = "search") -> None:
        self.formula, self.settings, self.make = formula, settings, make
        self._slices = 0  # at which the next round ends, once the first has begun
        if pieces := checkpoints.current().claim(slot):
            self._resume(pieces)
        else:
            self.portfolio = self._new_portfolio(settings.seed)
            if settings.uses("portfolio"):
                self.portfolio.improve(_QUICK_EFFORT)
            self.bound, self.dense, self.gaining = self.portfolio.best.log_cost, False, True
            self.run = self._start(self.portfolio.best)
        checkpoints.current().keep(slot, self)

    def saved(self) -> Pieces:
        """Between two runs there is none."""
        run = vars(self).get("run")
        yield self.formula, self.portfolio.best, self.bound, self.dense, self.gaining, self._slices, run is not None
        yield from run.saved() if run else ()

    def _resume(self, pieces: Pieces) -> None:
        """With other seeds, so that it tries other dtrees than before."""
        self.formula, best, self.bound, self.dense, self.gaining, self._slices, has_run = next(pieces)
        self.portfolio = self._new_portfolio((self.settings.seed + self._slices) % (1 << 64))
        self.portfolio.best = best
        self.run = Run.resumed(pieces, self.settings, self.make) if has_run else self._start(best)

    @stats.stage("dtrees")
    def _new_portfolio(self, seed: int) -> Portfolio:
        return Portfolio(self.formula.clauses, seed, set(self.formula.hidden()))

    def best_run(self) -> Work[Run[B]]:
        """Search while dtrees are still worth trying, and return the search to go on with, which may have finished."""
        if not self._slices:
            if not self.dense and self.settings.uses("dense") and self._suits_dense():
                self.dense = True
                self._start_again()
            if self.settings.uses("portfolio"):
                yield from self._look_again_early()
            self._slices = _FIRST_SLICES + _STEPS_PER_LITERAL * self.formula.clauses.literal_count // scheduler.SLICE
        dtree_matters = self.settings.uses("portfolio") and self.run.weight >= 1
        if not dtree_matters or (self.settings.scheduler and not _RACE_FIRST < self.bound <= _TELLING_WIDTH):
            return self.run
        while not (yield from self.run.until(slices := self._slices)):
            self._slices *= _GROWTH  # first, so that a run that is stopped in a long challenge does not repeat it
            yield from self._challenge(slices)
            if self.settings.scheduler:
                break
        return self.run

    def _start(self, candidate: Candidate) -> Run[B]:
        order, depth = guide(candidate.tree, self.formula.clauses, True, self.settings.shallow)
        own = Guide(order, depth, candidate.width, "dense" if self.dense else "learning")
        return Run(self.formula, own, self.settings, self.make)

    def _start_again(self) -> None:
        self._keep_learnt()
        del self.run  # first, so that two caches are never held
        self.bound, self.run = self.portfolio.best.log_cost, self._start(self.portfolio.best)

    def _keep_learnt(self) -> None:
        """In a copy of the formula, which other engines may be reading."""
        if len(learnt := self.run.search.learnt()):
            stats.add({"learnt_clauses_kept": len(learnt)})
            self.formula = self.formula.copy()
            self.formula.add(self.run.problem.in_source_terms(learnt), implied=True)

    def _look_again_early(self) -> Work[None]:
        if self.bound > _TELLING_WIDTH or (yield from self.run.until(1)) or self.run.progress[0] >= _BARELY_BEGUN:
            return
        first_round = _FIRST_SLICES * scheduler.SLICE
        self._look_for_dtrees(min(2 ** (self.bound + _EARLY_EFFORT_BITS), _EARLY_SHARE * first_round))
        if self.portfolio.best.log_cost < self.bound - _SLIGHT_GAIN:
            stats.add({"takeovers_by_bound": 1})
            self._start_again()

    def _suits_dense(self) -> bool:
        """Learning pays only where conflicts are common, and bit matrices only on a small, wide formula."""
        run = self.run
        small = run.problem.variables <= MOST_DENSE_VARIABLES and len(run.problem.clauses) <= MOST_DENSE_CLAUSES
        if not small or run.weight >= _DENSE_WEIGHT or run.probe(_PROBE) >= _WELL_BEGUN:
            return False
        return run.search.counters()["conflicts"] <= _FEW_CONFLICTS * (run.search.decisions + 1)

    def _challenge(self, slices: int) -> Work[None]:
        """Spend a share of a round of `slices` on new dtrees, and let a far better one take over."""
        # The cache makes the later part of a search cheaper than its share of the tree.
        left = 1 - math.sqrt(self.run.progress[-1])
        if left <= _WORTH_RACING:
            return
        effort, trial = slices * scheduler.SLICE / _FIRST_SLICES, slices // _FIRST_SLICES
        with self.run.in_background():
            self._improve(effort, slices)
        best = self.portfolio.best
        is_better = best.width <= _TELLING_WIDTH and 2 ** (best.log_cost - self.bound) < _BOUND_GAIN * left
        if is_better and not self.run.finished:
            stats.add({"takeovers_by_bound": 1})
            self._start_again()
            yield from self.run.until(trial)
        with self.run.in_background():
            candidates = [] if self.run.finished else self.portfolio.bisections(effort, self.bound + _TRIAL_MARGIN)
        if candidates:
            self._keep_learnt()
        for candidate in candidates:
            if not self.run.finished:
                yield from self._try(candidate, trial)

    def _improve(self, effort: float, slices: int) -> None:
        """Look for better orders, the longer while they keep coming: each bit that they gain halves a long search."""
        before = self.portfolio.best
        if self.gaining and before.width <= _TELLING_WIDTH:
            affordable = min(_DTREE_SHARE * self.run.slices_left(), _MOST_DTREE_ROUNDS * slices)
            effort = max(effort, affordable * scheduler.SLICE)
        self._look_for_dtrees(effort)
        self.gaining = self.portfolio.best.log_cost < before.log_cost - _SLIGHT_GAIN

    def _look_for_dtrees(self, effort: float) -> None:
        is_enough = effort >= _ANNEALING_STEPS_PER_CLAUSE * len(self.formula.clauses)
        share = _ANNEALING_SHARE * (is_enough and self.settings.uses("annealing") and self.portfolio.may_anneal)
        self.portfolio.improve((1 - share) * effort)
        if share:
            self.portfolio.anneal(share * effort)

    def _try(self, candidate: Candidate, slices: int) -> Work[None]:
        trial = self._start(candidate)
        if (yield from trial.until(slices)) or trial.progress[-1] > _TRIAL_LEAD * self.run.progress[slices - 1]:
            stats.add({"takeovers_by_trial": 1})
            self.run = trial
