"""Choosing the dtrees for the tables. A formula is split on variables where that saves work or memory."""

import heapq
import itertools
from collections.abc import Generator, Iterator

from kcomp.base._poll import Poller
from kcomp.base.scheduler import GaveUpError
from kcomp.cnf._clauses import Clauses
from kcomp.dtree._rotations import Rotator
from kcomp.dtree._tree import Layout, Tree, tree_from_order
from kcomp.dtree.annealing import annealed
from kcomp.dtree.orders import seeds_from
from kcomp.dtree.portfolio import Portfolio
from kcomp.simplify._reduced import Reduced
from kcomp.tables._filling import PRODUCTS_PER_STEP
from kcomp.tables._program import TableProgram

_MOST_FIRST_BITS = 52  # in the bound of the first dtree: annealing gains up to a fifth of them
_MOST_CUBES = 1024
_PRODUCTS_PER_CLAUSE = 150  # for its leaf, and to begin two tables
_PLANNING_SHARE = 0.1  # of the steps that filling the tables will take
_NOTABLE_GAIN = 0.9  # a round of annealing or a split that leaves more of the cost has failed
_MOST_STALLS = 2
_STEPS_PER_NODE = 1500  # in the first round of annealing: about a hundred sweeps
_SPLITTING_ROUNDS = 4  # times that, for each half of a split
_CACHED_BITS = 20  # a wider table is slower to read, and new memory is slow to get,
_CHEAP_SPLIT = 1.1  # so it is split even at this many times the cost
_TABLES_AT_ONCE = 4  # of the widest size


class Cube:
    """The `clauses` that are left once the `literals` hold, and a dtree for them. `cost` is a pass's products."""

    def __init__(self, literals: list[int], clauses: Clauses, tree: Tree, poller: Poller) -> None:
        self.literals, self.clauses, self._poller = literals, clauses, poller
        self.tree, self.cost, self.width, self.costliest, self.size = tree, 0.0, 0, 0, 0
        if len(clauses):
            self._keep(Rotator(tree, clauses, 0, poller))

    def anneal(self, effort: int, seed: int) -> Iterator[None]:
        rotator = Rotator(self.tree, self.clauses, seed, self._poller)
        yield from annealed(rotator, effort)
        if self._cost_by(rotator) < self.cost:
            self.tree = rotator.tree()
            self._keep(rotator)

    def halves(self) -> Iterator["Cube"]:
        """Under each value of the costliest variable, unless propagation refutes it. They keep this dtree's order."""
        order = Layout(self.tree.parents(), self.clauses).group_order()[::-1]
        for literal in (self.costliest, -self.costliest):
            (clauses := self.clauses.copy()).append([literal])
            if (formula := Reduced(clauses)).propagate():
                rest = formula.restored()
                yield Cube(self.literals + formula.fixed(), rest, tree_from_order(rest, order), self._poller)

    def fits(self, entries: int) -> bool:
        return not len(self.clauses) or (_TABLES_AT_ONCE << self.width <= entries and self.program().entries <= entries)

    def program(self) -> TableProgram:
        return TableProgram(self.tree, self.clauses)

    def _keep(self, rotator: Rotator) -> None:
        self.cost, self.size, (self.width, self.costliest) = self._cost_by(rotator), rotator.size, rotator.costliest()

    def _cost_by(self, rotator: Rotator) -> float:
        return rotator.cost + _PRODUCTS_PER_CLAUSE * len(self.clauses)


class Planner:
    """For clauses that are short enough for tables, and about so many `passes`. `cost` is that of all the cubes."""

    def __init__(self, clauses: Clauses, passes: float, seed: int, poller: Poller) -> None:
        self._passes, self._seeds, self._poller = passes, seeds_from(seed), poller
        first = Portfolio(clauses, seed, set(), poller=poller).best
        if first.log_cost > _MOST_FIRST_BITS:
            raise GaveUpError
        self._whole = Cube([], clauses, first.tree, poller)
        self.cost = self._whole.cost

    def improve(self) -> Generator[None, None, None]:
        """Anneal in ever longer rounds, while they gain and cost little beside the passes."""
        stalls, effort = 0, _STEPS_PER_NODE * self._whole.size
        while stalls < _MOST_STALLS and self._poller.steps + effort < self._affordable(self._whole):
            yield from self._whole.anneal(effort, next(self._seeds))
            stalls += self._whole.cost > _NOTABLE_GAIN * self.cost
            self.cost, effort = self._whole.cost, 2 * effort

    def split(self, entries: int) -> Generator[None, None, list[Cube]]:
        """Cubes that share out the models, each with at most this many entries in its tables at a time."""
        ties = itertools.count()
        pending, settled = [(0.0, next(ties), self._whole)], list[Cube]()
        while pending:
            cube = heapq.heappop(pending)[-1]
            must, may = not cube.fits(entries), len(pending) + len(settled) + 1 < _MOST_CUBES and cube.costliest
            if must and not may:
                raise GaveUpError
            effort = _SPLITTING_ROUNDS * _STEPS_PER_NODE * cube.size
            if must or (may and 4 * effort < self._affordable(cube)):
                halves = list(cube.halves())
                for half in filter(lambda own: own.size, halves):
                    yield from half.anneal(effort, next(self._seeds))
                cost = sum(half.cost for half in halves)
                if must or cost < cube.cost * (_CHEAP_SPLIT if cube.width > _CACHED_BITS else _NOTABLE_GAIN):
                    self.cost += cost - cube.cost
                    for half in halves:
                        heapq.heappush(pending, (-half.cost, next(ties), half))
                    continue
            settled.append(cube)
        return settled

    def _affordable(self, cube: Cube) -> float:
        """Steps of planning."""
        return _PLANNING_SHARE * self._passes * cube.cost / PRODUCTS_PER_STEP
