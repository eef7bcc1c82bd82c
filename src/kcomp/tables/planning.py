"""Choosing the dtree for the tables, and the variables to fix so that they fit in memory."""

from collections.abc import Iterator

from kcomp.base._poll import Poller
from kcomp.base.scheduler import SLICE, GaveUpError
from kcomp.cnf._clauses import Clauses
from kcomp.dtree._rotations import Rotator
from kcomp.dtree.orders import seeds_from
from kcomp.dtree.portfolio import Portfolio
from kcomp.tables._filling import PRODUCTS_PER_STEP
from kcomp.tables._program import Program

_MOST_FIRST_BITS = 52  # in the bound of the first dtree: annealing gains up to a fifth of them
_MOST_COST = 2.0**44  # products in one pass: hours
_PLANNING_SHARE = 0.1  # of the steps that filling the tables will take
_NOTABLE_GAIN = 0.9  # a round that leaves more of the cost has stalled
_MOST_STALLS = 2
_STEPS_PER_NODE = 1500  # in the first round of annealing: about a hundred sweeps
_COLDNESS = (1, 2, 3, 5, 8, 12, 20, 40)  # the turns of a round
_CACHED_BITS = 20  # a wider table is slower to read, and new memory is slow to get
_CHEAP_FIXING = 1.1  # times the cost, which is paid for a narrower table even if memory is left
_TABLES_AT_ONCE = 4  # of the widest size


class Planner:
    """For clauses that are short enough for tables. `cost` is the products in a pass over all slices."""

    def __init__(self, clauses: Clauses, seed: int, poller: Poller) -> None:
        self._clauses, self._seeds, self._poller = clauses, seeds_from(seed), poller
        first = Portfolio(clauses, seed, set(), poller=poller).best
        if first.log_cost > _MOST_FIRST_BITS:
            raise GaveUpError
        self._tree, self._fixed = first.tree, list[int]()
        self._keep(self._rotator())
        self._effort = _STEPS_PER_NODE * self._best.size

    @property
    def cost(self) -> float:
        return self._slice_cost * 2.0 ** len(self._fixed)

    def improve(self, passes: float) -> Iterator[None]:
        """Anneal in ever longer rounds, while they gain and cost little beside that many passes."""
        stalls = 0
        while stalls < _MOST_STALLS and self._poller.steps < _PLANNING_SHARE * passes * self.cost / PRODUCTS_PER_STEP:
            before = self.cost
            yield from self._anneal()
            stalls += self.cost > _NOTABLE_GAIN * before
            self._effort *= 2
        self._effort = _STEPS_PER_NODE * self._best.size

    def fit(self, entries: int) -> Iterator[None]:
        """Fix variables until the tables have at most this many entries at a time."""
        while self.cost <= _MOST_COST:
            width, variable, part = self._best.costliest()
            fits = _TABLES_AT_ONCE << width <= entries and self.program().entries <= entries
            if fits and (width <= _CACHED_BITS or 2 - part / self._slice_cost > _CHEAP_FIXING):
                return
            if not variable:
                break
            self._fixed.append(variable)
            self._keep(self._rotator())
            yield from self._anneal()
        raise GaveUpError

    def program(self) -> Program:
        return Program(self._tree, self._clauses, self._fixed)

    def _rotator(self) -> Rotator:
        return Rotator(self._tree, self._clauses, self._fixed, next(self._seeds), self._poller)

    def _anneal(self) -> Iterator[None]:
        rotator, turn = self._rotator(), self._effort // len(_COLDNESS)
        for coldness in _COLDNESS:
            for done in range(0, turn, SLICE):
                rotator.anneal(min(turn - done, SLICE), coldness)
                yield
        if rotator.cost < self._slice_cost:
            self._tree = rotator.tree()
            self._keep(rotator)

    def _keep(self, rotator: Rotator) -> None:
        self._best, self._slice_cost = rotator, rotator.cost
