"""Which functions to conjoin next, when hidden variables are quantified out of a set of OBDDs."""

import heapq
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from kcomp.obdd._function import measure
from kcomp.obdd.manager import OBDD

_SMALL_FUNCTION = 30  # nodes: one this small joins any bucket that covers its variables, to prune it


class _Factor(NamedTuple):
    size: int
    support: set[int]
    function: OBDD


class Buckets(Protocol):
    """Holds functions whose conjunction is the formula, less the variables quantified so far.

    `visits` counts the functions looked at, as a measure of work.
    """

    visits: int

    def add(self, function: OBDD) -> None: ...

    def take(self) -> tuple[list[OBDD], list[int]]:
        """Remove a bucket. Gives its functions, the one to conjoin last first, and the variables to quantify.

        Once no hidden variable is left, it gives all the functions.
        """


class InOrder:
    """The hidden variables go in the order given, and a function waits for the first that it has.

    With `top_first`, that is the manager's order and stays so. A function's first is then seen at its root.
    In Bouquet's method a result joins the very next bucket instead, which makes one running conjunction.
    """

    def __init__(self, hidden: Sequence[int], top_first: bool, bouquet: bool = False) -> None:
        self._hidden, self._place = hidden, {variable: place for place, variable in enumerate(hidden)}
        self._waiting: list[list[OBDD]] = [[] for _ in range(len(hidden) + 1)]
        self._top_first, self._bouquet, self._next, self.visits = top_first, bouquet, 0, 0

    def add(self, function: OBDD) -> None:
        top = function.variable if self._top_first else None
        place = self._next if self._bouquet and self._next else self._place.get(top or 0)
        if place is None:
            places = map(self._place.__getitem__, self._place.keys() & function.support()) if self._place else ()
            place = min(places, default=-1)
        self._waiting[place].append(function)

    def take(self) -> tuple[list[OBDD], list[int]]:
        while self._next < len(self._hidden):
            self._next += 1
            if functions := self._waiting[self._next - 1]:
                self._waiting[self._next - 1] = []
                return functions[::-1], [self._hidden[self._next - 1]]
        return self._waiting[-1], []


class CheapestFirst:
    """The bucket with the fewest variables goes first, with every hidden variable that only it has."""

    def __init__(self, hidden: Iterable[int]) -> None:
        self.visits = 0
        self._hidden = set(hidden)
        self._stale = set(self._hidden)
        self._factors: dict[int, _Factor] = {}
        self._around: dict[int, set[int]] = {}  # by variable: the keys of the factors that have it
        self._prices: dict[int, tuple[int, int]] = {}
        self._queue: list[tuple[tuple[int, int], int]] = []

    def add(self, function: OBDD) -> None:
        self.visits += 1
        factor = self._factors[self.visits] = _Factor(*measure(function), function)
        for variable in factor.support:
            self._around.setdefault(variable, set()).add(self.visits)

    def take(self) -> tuple[list[OBDD], list[int]]:
        variable = self._cheapest()
        keys = set(self._around[variable] if variable else self._factors)
        support = self._support(keys)
        for key in set().union(*(self._around[other] for other in support)):
            if self._factors[key].size < _SMALL_FUNCTION and self._factors[key].support <= support:
                keys.add(key)
        for other in support:
            self._around[other] -= keys
        self._stale = support & self._hidden
        factors = sorted((self._factors.pop(key) for key in sorted(keys)), key=lambda factor: -factor.size)
        return [factor.function for factor in factors], [v for v in sorted(self._stale) if not self._around[v]]

    def _support(self, keys: set[int]) -> set[int]:
        self.visits += len(keys)
        return set().union(*(self._factors[key].support for key in keys))

    def _cheapest(self) -> int:
        for variable in self._stale:
            self._prices.pop(variable, None)
            if keys := self._around.get(variable):
                self._prices[variable] = len(self._support(keys)), sum(self._factors[key].size for key in keys)
                heapq.heappush(self._queue, (self._prices[variable], variable))
        while self._queue:
            price, variable = heapq.heappop(self._queue)
            if self._prices.get(variable) == price:
                return variable
        return 0
