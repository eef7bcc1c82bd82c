"""Trying many dtrees within a budget, and keeping the best."""

import itertools
import math
from collections.abc import Sequence, Set
from typing import NamedTuple

from kcomp.base._poll import Poller
from kcomp.cnf._clauses import Clauses
from kcomp.dtree._elimination import greedy_order
from kcomp.dtree._graph import Graph
from kcomp.dtree._tree import Layout, Tree, tree_from_order

BALANCES = (0.15, 0.3, 0.05)  # the least share of a bisection's smaller side; none suits every formula

_GREEDY_EFFORT = 400_000_000  # about a second, after which an order is too wide to be worth finishing
_GREEDY_EFFORT_PER_EDGE = 64
_MEASURING_STEPS = 20_000  # what Python adds to each try
_MEASURING_STEPS_PER_LITERAL = 48
_PREFIXES, _NOISES = 13, 11  # coprime, so that one seed picks every pair of a prefix's length and a noise
_STEP_BITS = 5  # a search takes about 2^5 steps for each unit of a dtree's bound
_MOST_BISECTIONS = 12
_HOPELESS = 1.5  # partitioning never makes up a bound this many times as long


def greedy_effort(graph: Graph) -> int:
    return _GREEDY_EFFORT + _GREEDY_EFFORT_PER_EDGE * graph.edge_count


def tree_by_elimination(clauses: Clauses, order: Sequence[int], hidden: Set[int]) -> Tree:
    """Eliminating hidden variables first puts the shown ones on top of the dtree."""
    return tree_from_order(clauses, sorted(order, key=lambda v: v not in hidden) if hidden else order)


def bisected_tree(clauses: Clauses, seed: int, least_share: float, hidden: Set[int], poller: Poller) -> Tree:
    from kcomp.dtree._partition import tree_by_bisection

    tree = tree_by_bisection(clauses, seed, least_share, poller)
    if not hidden:
        return tree
    return tree_by_elimination(clauses, Layout(tree.parents(), clauses).group_order()[::-1], hidden)


class Candidate(NamedTuple):
    """`mass` is the logarithm of a bound on the search along the tree."""

    tree: Tree
    width: int
    mass: float


class Portfolio:
    """`best` is the dtree of least mass so far, or with `by_width` of least width and then mass."""

    def __init__(self, clauses: Clauses, seed: int, hidden: Set[int], by_width: bool = False) -> None:
        self._clauses, self._hidden, self._by_width = clauses, hidden, by_width
        self._poller = Poller("building a dtree")
        self._graph = Graph(clauses)
        self._seeds = ((seed + attempt * 0x9E3779B1) % (1 << 64) for attempt in itertools.count())
        self._balances = itertools.cycle(BALANCES)
        self._measuring = self._greedy_tries = 0
        self._bisecting = True
        self._order: Sequence[int] = ()
        self._order_mass = math.inf
        self.best = self._greedy()

    @property
    def _spent(self) -> int:
        return self._poller.steps + self._measuring

    def _measured(self, tree: Tree) -> Candidate:
        layout = Layout(tree.parents(), self._clauses)
        self._measuring += _MEASURING_STEPS + _MEASURING_STEPS_PER_LITERAL * self._clauses.literal_count
        return Candidate(tree, max(0, layout.largest()[0] - 1), layout.mass())

    def _greedy(self) -> Candidate:
        """Min-fill, min-degree, and from then on the start of the best order with a noisy new end."""
        before, seed, graph = self._spent, next(self._seeds), self._graph
        self._greedy_tries += 1
        kept, noise = 0, 0.0
        if self._greedy_tries > 2:
            kept = len(self._order) * (seed % _PREFIXES) // (_PREFIXES + 1)
            noise = seed % _NOISES / (_NOISES - 1)
        by_fill, prefix = self._greedy_tries != 2, self._order[:kept]
        order = greedy_order(graph, by_fill, seed, self._hidden, self._poller, greedy_effort(graph), prefix, noise)
        candidate = self._measured(tree_by_elimination(self._clauses, graph.variables_in(order), self._hidden))
        if candidate.mass <= self._order_mass:
            self._order, self._order_mass = order, candidate.mass
        self._greedy_cost = self._spent - before
        return candidate

    def _offer(self, candidate: Candidate) -> None:
        self.best = min(self.best, candidate, key=lambda c: (c.width * self._by_width, c.mass))

    def is_worth_improving(self) -> bool:
        """False once more steps have gone into dtrees than a search along the best would take."""
        return math.log2(self._spent) < self.best.mass + _STEP_BITS

    def improve(self, effort: float) -> None:
        """Spend up to about `effort` steps on elimination orders."""
        stop = self._spent + effort
        while self._spent + self._greedy_cost < stop and self.is_worth_improving():
            self._offer(self._greedy())

    def bisections(self, effort: float, most_mass: float) -> list[Candidate]:
        """Spend about `effort` steps on partitioning, and give the best two dtrees within `most_mass`.

        A formula on which partitioning falls far short gets no more of it.
        """
        stop = self._spent + effort
        found: list[Candidate] = []
        while self._bisecting and self._spent < stop and len(found) < _MOST_BISECTIONS:
            tree = bisected_tree(self._clauses, next(self._seeds), next(self._balances), self._hidden, self._poller)
            found.append(self._measured(tree))
            self._bisecting = min(candidate.mass for candidate in found) < _HOPELESS * most_mass
        found.sort(key=lambda candidate: candidate.mass)
        for candidate in found[:1]:
            self._offer(candidate)
        return [candidate for candidate in found[:2] if candidate.mass <= most_mass]
