"""Choosing the dtree that leads a search.

Width says little about how hard a formula is, so the search itself sets the dtrees' budget. Each time
it has run three times as long, a share of that goes into new dtrees. One takes over if its bound is far
lower, or if it gets far further in a short trial. A bound is in bits: the logarithm of a search's size.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Generic

from kcomp.base.options import DTREE
from kcomp.cnf.formula import CNF, clauses_of
from kcomp.compile._search import Search
from kcomp.compile.attempt import SLICE, Attempt, B, Guide, Maker, Rival
from kcomp.compile.settings import Settings
from kcomp.dtree._guide import guide
from kcomp.dtree.portfolio import Candidate, Portfolio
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
_BOUND_GAIN = 0.7  # a dtree takes over if it promises this share of the work that is left
_TRIAL_MARGIN = 8  # bits: a partitioned dtree beats its bound by up to this on parity circuits
_TRIAL_LEAD = 4  # times as far in the same time, since progress is a rough guess
_GLANCE = 0.25  # slices, to see how often the search meets a conflict
_WELL_BEGUN = 0.4  # after that, too near the end for the dense search to catch up
_FEW_CONFLICTS = 0.12  # for each decision
_DENSE_WEIGHT = 3  # of the dtree in a score: above it, the main search's keys win
_MOST_DENSE_VARIABLES = 500  # every decision reads a bit for each variable and clause
_MOST_DENSE_CLAUSES = 8000
_RACE_FIRST = 22  # above this bound, the dtree matters more than a cluster


def own_dtree(cnf: CNF, source: Source, settings: Settings) -> Dtree | None:
    """The dtree over the clauses as written, or None if one is to be chosen after simplifying."""
    if DTREE.is_default(source) and not settings.strict:
        return None
    from kcomp.dtree.build import build_dtree

    return build_dtree(cnf, source, seed=settings.seed)


def difficulty(formula: Reduced) -> float:
    """The bound of one quick dtree, as if every variable could be decided."""
    return Portfolio(formula.clauses, 0, set()).best.mass


def along(formula: Reduced, dtree: Dtree, settings: Settings, make: Maker[B]) -> Attempt[B]:
    """A search along the user's dtree, not yet begun."""
    from kcomp.dtree.tree import formula_of, tree_of

    order, depth = guide(tree_of(dtree), clauses_of(formula_of(dtree)), not settings.strict, settings.shallow)
    return Attempt(formula, Guide(*formula.adopt(order, depth), dtree.width), settings, make)


class Race(Generic[B]):
    """`leader` is the search in progress, and `bound` the best bound that has led one."""

    def __init__(self, formula: Reduced, settings: Settings, make: Maker[B], rivals: Sequence[Rival] = ()) -> None:
        self.formula, self.settings, self.make, self.rivals = formula, settings, make, rivals
        self.portfolio = Portfolio(formula.clauses, settings.seed, set(formula.hidden()))
        if settings.uses("portfolio"):
            self.portfolio.improve(_QUICK_EFFORT)
        self.bound, self.dense, self.gaining = self.portfolio.best.mass, False, True
        self.leader = self._start(self.portfolio.best)

    def winner(self) -> Attempt[B]:
        """The search to go on with, which may have finished."""
        if self.settings.uses("dense") and self._suits_dense():
            self.dense = True
            self._start_again()
        if not self.settings.uses("portfolio"):
            return self.leader
        self._look_again_early()
        dtree_matters = self.leader.weight >= 1
        if not dtree_matters or (self.settings.scheduler and not _RACE_FIRST < self.bound <= _TELLING_WIDTH):
            return self.leader
        slices = _FIRST_SLICES + _STEPS_PER_LITERAL * self.formula.clauses.literal_count // SLICE
        while not self.leader.run_until(slices):
            self._challenge(slices)
            if self.settings.scheduler:
                break
            slices *= _GROWTH
        return self.leader

    def _start(self, candidate: Candidate) -> Attempt[B]:
        order, depth = guide(candidate.tree, self.formula.clauses, True, self.settings.shallow)
        lead = Guide(order, depth, candidate.width, "dense" if self.dense else "learning")
        return Attempt(self.formula, lead, self.settings, self.make, self.rivals)

    def _start_again(self) -> None:
        del self.leader  # first, so that two caches are never held
        self.bound, self.leader = self.portfolio.best.mass, self._start(self.portfolio.best)

    def _look_again_early(self) -> None:
        if self.bound > _TELLING_WIDTH or self.leader.run_until(1) or self.leader.marks[0] >= _BARELY_BEGUN:
            return
        self.portfolio.improve(min(2 ** (self.bound + _EARLY_EFFORT_BITS), _EARLY_SHARE * _FIRST_SLICES * SLICE))
        if self.portfolio.best.mass < self.bound - _SLIGHT_GAIN:
            self._start_again()

    def _suits_dense(self) -> bool:
        """Learning pays only where conflicts are common, and bit matrices only on a small, wide formula."""
        leader = self.leader
        small = leader.problem.variables <= _MOST_DENSE_VARIABLES and len(leader.problem.clauses) <= _MOST_DENSE_CLAUSES
        if not small or leader.weight >= _DENSE_WEIGHT or leader.glance(_GLANCE) >= _WELL_BEGUN:
            return False
        assert isinstance(leader.search, Search)
        return leader.search.conflicts <= _FEW_CONFLICTS * (leader.search.decisions + 1)

    def _challenge(self, slices: int) -> None:
        # The cache makes the later part of a search cheaper than its share of the tree.
        left = 1 - math.sqrt(self.leader.marks[-1])
        if left <= _WORTH_RACING:
            return
        effort, trial = slices * SLICE / _FIRST_SLICES, slices // _FIRST_SLICES
        with self.leader.going_on():
            self._improve(effort, slices)
        best = self.portfolio.best
        if (
            not self.leader.finished
            and best.width <= _TELLING_WIDTH
            and 2 ** (best.mass - self.bound) < _BOUND_GAIN * left
        ):
            self._start_again()
            self.leader.run_until(trial)
        with self.leader.going_on():
            candidates = [] if self.leader.finished else self.portfolio.bisections(effort, self.bound + _TRIAL_MARGIN)
        for candidate in candidates:
            if not self.leader.finished:
                self._try(candidate, trial)

    def _improve(self, effort: float, slices: int) -> None:
        """While better orders keep coming, each bit that they gain halves a long search."""
        before = self.portfolio.best
        if self.gaining and before.width <= _TELLING_WIDTH:
            effort = max(effort, min(_DTREE_SHARE * self.leader.slices_left(), _MOST_DTREE_ROUNDS * slices) * SLICE)
        self.portfolio.improve(effort)
        self.gaining = self.portfolio.best.mass < before.mass - _SLIGHT_GAIN

    def _try(self, candidate: Candidate, slices: int) -> None:
        rival = self._start(candidate)
        if rival.run_until(slices) or rival.marks[-1] > _TRIAL_LEAD * self.leader.marks[slices - 1]:
            self.leader = rival
