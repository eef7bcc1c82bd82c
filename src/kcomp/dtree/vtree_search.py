"""Searching for a vtree under which a formula's TDD is small. It can go on for as long as it is given effort."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from kcomp.base import scheduler, stats
from kcomp.base._poll import Poller
from kcomp.base.scheduler import Work
from kcomp.cnf._clauses import Clauses
from kcomp.dtree._annealing import Annealer
from kcomp.dtree._constraints import constraint_scopes, homes_of, incidence_edges
from kcomp.dtree._hanging import CUTSET, DEEPEST, FIRST, hang_variables
from kcomp.dtree._sampling import Samples
from kcomp.dtree.orders import seeds_from
from kcomp.dtree.portfolio import BALANCES, Portfolio, bisected_tree
from kcomp.dtree.postfix import Steps, extended
from kcomp.sat._solver import Solver

# Shares of a round's effort. The rest improves the best vtree.
_SAMPLING = 0.2
_DECOMPOSING = 0.05  # for each of the two graphs
_ROUGHING = 0.02  # for each new vtree, by the graph alone
_TRYING = 0.1  # for each of the best two of those, before it is compared with the best so far

_FEWEST_SAMPLES = 256
_MOST_SAMPLES = 4096
_STEPS_PER_SAMPLE = 200_000  # of a round: more samples make each move dearer
_HOPELESS, _HOPELESS_BITS = 1.2, 10  # a new vtree with so many times the bits of the best, and these more, is dropped
_NOTABLE_BITS = 0.5  # a round that gains less has stalled
_FEWEST_TURNS, _MOST_TURNS = 4, 200  # of annealing, each colder than the last
_COLDNESS = (15, 60)  # at the start and the end of annealing


class VtreePlan(NamedTuple):
    """`costs` estimates each node's pairs and states, and `bits` the logarithm of its states."""

    steps: Steps
    costs: list[float]
    bits: list[float]

    @property
    def cost(self) -> float:
        return sum(self.costs)


class VtreeSearch:
    """For sorted clauses of two literals or more. A `solver` with a model of them and this poller draws samples."""

    def __init__(self, clauses: Clauses, solver: Solver | None, poller: Poller, seed: int) -> None:
        self._poller, self._seeds, self._rounds = poller, seeds_from(seed), 0
        self._scopes = scopes = constraint_scopes(clauses, poller)
        self.samples = (
            Samples(clauses, scopes, homes_of(clauses, scopes), solver, next(self._seeds)) if solver else None
        )
        self.best: Steps | None = None
        self.is_drawing = self.is_gaining = True

    @property
    def has_samples(self) -> bool:
        return self.samples is not None and self.samples.count >= _FEWEST_SAMPLES

    def plan_for(self, steps: Steps) -> VtreePlan:
        return VtreePlan(steps, *self._annealer(steps).estimates())

    def start_afresh(self) -> None:
        """Forget the best vtree, which has turned out far worse than its estimate."""
        self.best = None

    def saved(self) -> tuple[Any, ...]:
        return self.best, self._rounds, self.is_gaining, self.samples and self.samples.saved()

    def resume(self, state: tuple[Any, ...]) -> None:
        self.best, self._rounds, self.is_gaining, samples = state
        if self.samples:
            self.samples.resume(samples)

    def improve(self, effort: float, haste: int = 1) -> Work[VtreePlan]:
        """One round: more samples, new vtrees from decompositions, and annealing of the best.

        `haste` divides the effort, except for the first samples, without which nothing can be judged.
        """
        if self.is_drawing:
            yield from self._sample(effort / haste if self.has_samples else effort)
        fresh, effort = [], effort / haste
        for steps in self._new_vtrees(effort):
            fresh.append((self._annealer(steps).log_cost, steps))
            yield 0
        fresh.sort(key=lambda own: own[0])
        rivals = [] if self.best is None else [(self._annealer(self.best).log_cost, self.best)]
        before = rivals[0][0] if rivals else math.inf
        for _, steps in fresh[:2]:
            rivals.append((yield from self._anneal(steps, _TRYING * effort)))
        self.best = min(rivals, key=lambda own: own[0])[1]
        after, self.best = yield from self._anneal(self.best, effort / 2)
        self._rounds, self.is_gaining = self._rounds + 1, after < before - _NOTABLE_BITS
        return self.plan_for(self.best)

    def _annealer(self, steps: Steps, sampled: bool = True) -> Annealer:
        return Annealer(steps, self._scopes, next(self._seeds), self._poller, self.samples if sampled else None)

    def _sample(self, effort: float) -> Work[None]:
        """The first samples are worth a whole round, if they come fast enough to be had within it."""
        start, wanted = self._poller.steps, _FEWEST_SAMPLES
        while self.samples and wanted <= max(_FEWEST_SAMPLES, min(effort / _STEPS_PER_SAMPLE, _MOST_SAMPLES)):
            allowed = effort * max(_SAMPLING, self.samples.count / wanted * (wanted == _FEWEST_SAMPLES))
            if (left := start + allowed - self._poller.steps) <= 0:
                return
            if wanted <= self.samples.count or self.samples.draw(wanted, int(min(left, scheduler.SLICE)) + 1):
                wanted *= 2
            yield 0

    def _new_vtrees(self, effort: float) -> Iterator[Steps]:
        """A long clause is a clique in the primal graph, but only one vertex in the incidence graph."""
        scopes, least = self._scopes, math.inf
        for graph in (incidence_edges(scopes), scopes):
            portfolio = Portfolio(graph, next(self._seeds), set(), poller=self._poller)
            portfolio.improve(_DECOMPOSING * effort)
            trees = [portfolio.best.tree]
            if self._rounds % 2 and graph is not scopes:
                trees.append(bisected_tree(graph, next(self._seeds), BALANCES[1], set(), self._poller))
            for tree in trees:
                for where in (DEEPEST, FIRST, CUTSET):
                    stats.add({"vtrees_tried": 1})
                    annealer = self._annealer(hang_variables(tree, graph, scopes.largest, where), sampled=False)
                    if annealer.log_cost < (least := min(least, annealer.log_cost)) * _HOPELESS + _HOPELESS_BITS:
                        annealer.anneal(int(_ROUGHING * effort), _COLDNESS[1])
                        yield annealer.steps()
        yield extended([], scopes.variables())  # encodings often number their variables well

    def _anneal(self, steps: Steps, effort: float) -> Work[tuple[float, Steps]]:
        annealer, turns = self._annealer(steps), min(max(int(effort // scheduler.SLICE), _FEWEST_TURNS), _MOST_TURNS)
        best = annealer.log_cost, steps
        for turn in range(turns):
            annealer.anneal(int(effort / turns), _COLDNESS[0] * (_COLDNESS[1] / _COLDNESS[0]) ** (turn / (turns - 1)))
            if annealer.log_cost < best[0]:
                best = annealer.log_cost, annealer.steps()
            yield 0
        return best
