"""Searching for a cheap elimination order, by restarts of the greedy heuristics."""

import itertools
import math
from collections.abc import Iterator, Sequence, Set

from kcomp.base._poll import Poller
from kcomp.dtree._elimination import greedy_order
from kcomp.dtree._graph import Graph

_PREFIXES, _NOISES = 13, 11  # coprime, so that the seeds pick every pair of a prefix's length and a noise


def seeds_from(seed: int) -> Iterator[int]:
    return ((seed + count * 0x9E3779B1) % (1 << 64) for count in itertools.count())


class OrderSearch:
    """After `plain` orders, each takes the start of the best so far and gives it a noisy new end.

    `effort` is the steps for one order, after which the rest of it goes by the ranks so far.
    """

    def __init__(self, graph: Graph, hidden: Set[int], poller: Poller, effort: int, plain: int) -> None:
        self._graph, self._hidden, self._poller, self._effort, self._plain = graph, hidden, poller, effort, plain
        self._last: Sequence[int] = ()
        self._best: Sequence[int] = ()
        self._least_cost, self.tries = math.inf, 0

    def propose(self, seed: int, by_fill: bool, weights: Sequence[int] = ()) -> Sequence[int]:
        """The variables in a new order, by least fill or else by least degree."""
        self.tries += 1
        kept, noise = len(self._best) * (seed % _PREFIXES) // (_PREFIXES + 1), seed % _NOISES / (_NOISES - 1)
        start = (self._best[:kept], noise) if self.tries > self._plain else ((), 0.0)
        self._last = greedy_order(self._graph, by_fill, seed, self._hidden, self._poller, self._effort, *start, weights)
        return self._graph.variables_in(self._last)

    def rate(self, cost: float) -> bool:
        """Tell the cost of the last order; true if none was cheaper."""
        if is_best := cost <= self._least_cost:
            self._best, self._least_cost = self._last, cost
        return is_best
