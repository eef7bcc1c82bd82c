"""Trying many dtrees within a budget, and keeping the best."""

import itertools
import math
from collections.abc import Iterable, Iterator, Set

from kcomp._poll import Poller
from kcomp.cnf._clauses import Clauses
from kcomp.dtree._elimination import greedy_order
from kcomp.dtree._graph import Graph
from kcomp.dtree._tree import Layout, Tree, tree_from_order

_GREEDY_EFFORT = 400_000_000
_TRIES_PER_BISECTION = 24


def greedy_tree(
    clauses: Clauses, graph: Graph, by_fill: bool, seed: int, hidden: Set[int], poller: Poller
) -> Tree:
    effort = _GREEDY_EFFORT + 64 * graph.edge_count
    order = graph.variables_in(greedy_order(graph, by_fill, seed, hidden, poller, effort))
    return tree_from_order(clauses, hidden_first(order, hidden) if hidden else order)


def hidden_first(order: Iterable[int], hidden: Set[int]) -> list[int]:
    """Eliminating hidden variables first puts the shown ones on top of the dtree."""
    return sorted(order, key=lambda variable: variable not in hidden)


def bisected_tree(clauses: Clauses, seed: int, least_share: float, hidden: Set[int], poller: Poller) -> Tree:
    from kcomp.dtree._partition import tree_by_bisection

    tree = tree_by_bisection(clauses, seed, least_share, poller)
    if not hidden:
        return tree
    order = reversed(Layout(tree.parents(), clauses).group_order())
    return tree_from_order(clauses, hidden_first(order, hidden))


class Portfolio:
    """Min-fill with many seeds, min-degree, and now and then a bisection.

    The best dtree has the least `mass`, the logarithm of a bound on the search, or with `by_width`
    the least width and then the least mass.
    """

    def __init__(self, clauses: Clauses, seed: int, hidden: Set[int], by_width: bool = False) -> None:
        self._clauses = clauses
        self._by_width = by_width
        self._poller = Poller("building a dtree")
        self._measuring = 0
        self._candidates = self._generate(seed, hidden)
        self._rank = (math.inf, math.inf)
        self._try_next()

    def _generate(self, seed: int, hidden: Set[int]) -> Iterator[Tree]:
        graph = Graph(self._clauses)
        for attempt in itertools.count():
            own_seed = (seed + attempt * 0x9E3779B1) % (1 << 64)
            if attempt % _TRIES_PER_BISECTION == _TRIES_PER_BISECTION - 1 and self._spent > 30_000_000:
                yield bisected_tree(self._clauses, own_seed, 0.15, hidden, self._poller)
            else:
                yield greedy_tree(self._clauses, graph, attempt != 1, own_seed, hidden, self._poller)

    @property
    def _spent(self) -> int:
        return self._poller.steps + self._measuring

    def _try_next(self) -> None:
        before = self._spent
        tree = next(self._candidates)
        layout = Layout(tree.parents(), self._clauses)
        self._measuring += 20_000 + 48 * self._clauses.literal_count
        self._last_cost = self._spent - before
        width, mass = max(0, layout.largest()[0] - 1), layout.mass()
        rank = (width if self._by_width else 0, mass)
        if rank < self._rank:
            self.tree, self.width, self.mass, self._rank = tree, width, mass, rank

    def improve(self, effort: float) -> None:
        """Spend up to about `effort` steps, but not more than a search along the best dtree would take."""
        stop = self._spent + effort
        while self._spent + self._last_cost < stop and math.log2(self._spent) < self.mass + 5:
            self._try_next()
