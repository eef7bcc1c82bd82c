"""The bottom-up engine: quantify hidden variables out of OBDDs, one bucket at a time.

It wins where few variables are left but most are hidden, since a search must decide those last. No
bound says when that is, so it works in turns beside the search, and the first to finish ends both.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from kcomp.base import scheduler
from kcomp.base.errors import MemoryLimitError
from kcomp.base.scheduler import LEAST_ALLOWANCE, STEP_COST, Engine, GaveUpError, Work
from kcomp.obdd._circuits import to_nodes
from kcomp.obdd._reorder import sift
from kcomp.obdd.buckets import CheapestFirst
from kcomp.obdd.elimination import CALL_COST, Conjoiner
from kcomp.obdd.manager import OBDD, OBDDManager
from kcomp.obdd.orders import by_method
from kcomp.queries._nodes import Nodes
from kcomp.queries._transform import smooth
from kcomp.search._builders import CircuitBuilder
from kcomp.search._ordered import OrderedFormula
from kcomp.search.settings import Settings
from kcomp.simplify._reduced import Reduced

# This engine's steps for each of the search's: more the longer that promises to take, and the more is hidden.
_LEAST_SHARE = 0.1
_MOST_SHARE = 6.0
_EVEN_SLICES = 300  # left to the search, at which a formula that is all hidden gets as many
_FADING_SLICES = 150  # of this engine's own work, after which its share has halved
_BESIDE_THREADS = 2  # times the share, since this engine cannot be split and so sets the pace when it wins
_MOST_LITERALS = 200_000  # a larger formula takes seconds to order and load
_MOST_NODES = 4_000_000
_MEMORY_SHARE = 0.25
_BYTES_PER_NODE = 80  # with its share of the tables, at their fullest

_STEPS_PER_NODE = 16  # the least that making a node takes

_SIFT_PER_NODE = 2000  # steps: enough to move each node a hundred levels
_MOST_SIFT = 80_000_000  # about a second, for which the search has to wait
_ALLOWANCE_PER_NODE = 100  # steps for one operation, by the nodes that its run may hold

# For each run, the live nodes at which it first sifts and at which it gives up. Whether and when to sift decides
# between a second and never, in ways that nothing foretells, so short runs try each way before any long one,
# and each from an order of its own.
_RUNS = ((10_000, 30_000), (4000, 30_000), (math.inf, math.inf), (7000, 100_000), (20_000, 400_000))


def engine(formula: Reduced, settings: Settings) -> Engine[Nodes]:
    hidden = formula.hidden_count / (formula.hidden_count + formula.shown_count)
    weight = hidden * (_BESIDE_THREADS if settings.threads > 1 else 1)

    def share(own: Engine[Any], search: Engine[Any]) -> float:
        need = min(max((search.slices_left / _EVEN_SLICES) ** 2, _LEAST_SHARE), _MOST_SHARE)
        return need * weight / (1 + own.slices / _FADING_SLICES)

    return Engine("elimination", _runs(formula, settings.seed), share, memory=_MEMORY_SHARE, head_start=scheduler.SLICE)


def _runs(formula: Reduced, seed: int) -> Work[Nodes]:
    most = min(_MOST_NODES, scheduler.available_memory() // _BYTES_PER_NODE)
    for run, (sift_at, give_up_at) in enumerate(_RUNS if formula.clauses.literal_count <= _MOST_LITERALS else ()):
        order = by_method(formula.clauses, "auto", (seed + run) % (1 << 64))
        problem = OrderedFormula(formula, order, [0] * (formula.variables + 1))
        with suppress(GaveUpError, MemoryLimitError):
            nodes = to_nodes((yield from _Run(problem, sift_at, min(give_up_at, most // 3), most).whole()))
            break
    else:
        raise GaveUpError
    builder = CircuitBuilder(problem, False)
    return builder.finish(builder.adopt(smooth(nodes, builder.tied()) if builder.tied() else nodes))


class _Run(Conjoiner):
    """Holds at most `most` nodes, of which `most_live` are in use."""

    def __init__(self, problem: OrderedFormula, sift_at: float, most_live: float, most: int) -> None:
        super().__init__(OBDDManager(problem.variables), sifting=False)
        self.table.one_thread = True
        self._problem, self._most_live, self._most = problem, most_live, most
        self._look_at = self._sift_at = sift_at

    def whole(self) -> Work[OBDD]:
        buckets = CheapestFirst(self._problem.hidden())
        for clause in self._problem.clauses:
            buckets.add((yield from self.perform(partial(self.clause, clause))))
        return (yield from self.product((yield from self.eliminate(buckets))))

    def perform(self, operation: Callable[[], OBDD]) -> Work[OBDD]:
        """An operation that runs long is dropped, so that the search gets its turn, and tried again with more."""
        table, poller, result = self.table, self.table.poller, None
        while result is None:
            start = poller.steps
            self._make_room()
            most = _ALLOWANCE_PER_NODE * self._most_live
            allowance = min(LEAST_ALLOWANCE + poller.steps, most, _STEPS_PER_NODE * (self._most - table.size))
            with scheduler.at_most(poller, allowance):
                result = operation()
            yield CALL_COST + STEP_COST * (poller.steps - start)
            if result is None and (allowance == most or table.size > self._most // 2):
                raise GaveUpError
        return result

    def _make_room(self) -> None:
        table = self.table
        if table.size > min(self._look_at, 2 * self._most_live, self._most // 2):
            table.collect_now()
            if table.size > self._most_live:
                raise GaveUpError
            if table.size > self._sift_at:
                sift(table, min(_SIFT_PER_NODE * table.size, _MOST_SIFT))
                self._sift_at = max(self._sift_at, 2 * table.size)
            self._look_at = self._sift_at + table.size
