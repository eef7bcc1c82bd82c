"""Trying many dtrees within a budget, and keeping the best."""

import itertools
import math
from collections.abc import Sequence, Set
from typing import NamedTuple

from kcomp.base import stats
from kcomp.base._poll import Poller
from kcomp.cnf._clauses import Clauses
from kcomp.dtree._graph import Graph
from kcomp.dtree._tree import Layout, Tree, tree_from_order
from kcomp.dtree.orders import OrderSearch, seeds_from

BALANCES = (0.15, 0.3, 0.05)  # the least share of a bisection's smaller side; none suits every formula

_GREEDY_EFFORT = 400_000_000  # about a second, after which an order is too wide to be worth finishing
_GREEDY_EFFORT_PER_EDGE = 64
_MEASURING_STEPS = 20_000  # what Python adds to each try
_MEASURING_STEPS_PER_LITERAL = 48
_STEP_BITS = 5  # a search takes about 2^5 steps for each unit of a dtree's bound
_MOST_BISECTIONS = 12
_WIDEST_ANNEALED = 60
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
    """`log_cost` is the logarithm of a bound on the search along the tree."""

    tree: Tree
    width: int
    log_cost: float


class Portfolio:
    """`best` is the dtree of least log_cost so far, or with `by_width` of least width and then log_cost."""

    def __init__(
        self, clauses: Clauses, seed: int, hidden: Set[int], by_width: bool = False, poller: Poller | None = None
    ) -> None:
        self._clauses, self._hidden, self._by_width = clauses, hidden, by_width
        self._poller = poller or Poller("building a dtree")
        self._orders = OrderSearch(graph := Graph(clauses), hidden, self._poller, greedy_effort(graph), plain=2)
        self._seeds, self._balances = seeds_from(seed), itertools.cycle(BALANCES)
        self._measuring, self._bisecting = -self._poller.steps, True
        self.best = self._greedy()

    @property
    def _spent(self) -> int:
        return self._poller.steps + self._measuring

    def _measured(self, tree: Tree) -> Candidate:
        layout = Layout(tree.parents(), self._clauses)
        stats.add({"dtrees_tried": 1})
        self._measuring += _MEASURING_STEPS + _MEASURING_STEPS_PER_LITERAL * self._clauses.literal_count
        return Candidate(tree, max(0, layout.largest()[0] - 1), layout.log_cost())

    def _greedy(self) -> Candidate:
        """Min-fill, min-degree, and from then on min-fill with noise."""
        before = self._spent
        order = self._orders.propose(next(self._seeds), by_fill=self._orders.tries != 1)
        candidate = self._measured(tree_by_elimination(self._clauses, order, self._hidden))
        self._orders.rate(candidate.log_cost)
        self._greedy_cost = self._spent - before
        return candidate

    def _offer(self, candidate: Candidate) -> None:
        self.best = min(self.best, candidate, key=lambda c: (c.width * self._by_width, c.log_cost))

    def is_worth_improving(self) -> bool:
        """False once more steps have gone into dtrees than a search along the best would take."""
        return math.log2(self._spent) < self.best.log_cost + _STEP_BITS

    @stats.stage("dtrees")
    def improve(self, effort: float) -> None:
        """Spend up to about `effort` steps on elimination orders."""
        stop = self._spent + effort
        while self._spent + self._greedy_cost < stop and self.is_worth_improving():
            self._offer(self._greedy())

    @stats.stage("dtrees")
    def anneal(self, effort: float) -> None:
        """Spend about `effort` steps on rotating the best dtree. Rotations could not keep hidden variables low."""
        from kcomp.dtree._rotations import Rotator
        from kcomp.dtree.annealing import annealed

        if self.may_anneal:
            rotator = Rotator(self.best.tree, self._clauses, next(self._seeds), self._poller)
            for _ in annealed(rotator, effort):
                pass
            stats.add({"dtrees_annealed": 1})
            self._offer(self._measured(rotator.tree()))

    @property
    def may_anneal(self) -> bool:
        return not self._hidden and self.best.width <= _WIDEST_ANNEALED and self.is_worth_improving()

    @stats.stage("dtrees")
    def bisections(self, effort: float, most_cost: float) -> list[Candidate]:
        """Spend about `effort` steps on partitioning, and give the best two dtrees within `most_cost`.

        A formula on which partitioning falls far short gets no more of it.
        """
        stop = self._spent + effort
        found: list[Candidate] = []
        while self._bisecting and self._spent < stop and len(found) < _MOST_BISECTIONS:
            tree = bisected_tree(self._clauses, next(self._seeds), next(self._balances), self._hidden, self._poller)
            found.append(self._measured(tree))
            self._bisecting = min(candidate.log_cost for candidate in found) < _HOPELESS * most_cost
        found.sort(key=lambda candidate: candidate.log_cost)
        for candidate in found[:1]:
            self._offer(candidate)
        return [candidate for candidate in found[:2] if candidate.log_cost <= most_cost]
