"""Building a formula's levels on one vtree, from the leaves up. Threads take different subtrees."""

import heapq
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from kcomp.base._poll import Poller
from kcomp.base.threads import together
from kcomp.bottom_up._closure import Closure
from kcomp.bottom_up._frontier import Frontier, Leaves
from kcomp.bottom_up._join import Join
from kcomp.bottom_up._pruning import Pruner
from kcomp.dtree.postfix import left_children
from kcomp.dtree.vtree_search import VtreePlan
from kcomp.queries._nodes import Nodes
from kcomp.queries._transform import rewrite
from kcomp.sat._solver import Solver
from kcomp.search._ordered import OrderedFormula
from kcomp.simplify._reduced import Reduced
from kcomp.tdd._level import Level

Values = Callable[[int], Any]
"""Gives the `Counts` or `Sums` of a variable's two values, by its number in the input."""

_PAIR_BYTES = 12
_MOST_EXPECTED = 4000  # states: samples cannot foretell many more
_KEPT_PAIR_STEPS = 40  # to reduce it, make it a gate and write it
_LEVEL_STEPS = 3000  # what Python spends on one


class _Subtree(NamedTuple):
    frontier: Frontier
    tally: Any

    @property
    def bytes(self) -> int:
        return self.frontier.bytes + (self.tally.bytes if self.tally else 0)


class _Builder:
    """One thread's kernels, and the level that it is at."""

    def __init__(self, problem: OrderedFormula, circuit: Nodes | None) -> None:
        self.poller = poller = Poller("compiling bottom-up")
        solver = Solver(problem.clauses, problem.variables, poller, problem.implied)
        solver.solve(-1, problem.phase)
        self.pruner = Pruner(problem.clauses, solver, circuit)
        self.closure = Closure(problem.clauses, problem.implied, problem.variables, poller)
        self.join: Join | None = None
        self.tally: Any = None
        self.node = self.finished = self.child_bytes = self.kept_pairs = 0

    @property
    def steps(self) -> int:
        return self.poller.steps + _LEVEL_STEPS * self.finished + _KEPT_PAIR_STEPS * self.kept_pairs


class Construction:
    """For a satisfiable formula without unit clauses. `problem` numbers its variables along the vtree.

    With `values` it counts, and keeps no pair. Otherwise `levels` is the diagram, though not the canonical one.
    A `circuit` of the input shows which states have no model.
    """

    def __init__(
        self, formula: Reduced, plan: VtreePlan, values: Values | None, threads: int, circuit: Nodes | None
    ) -> None:
        self.plan, self._values, self._originals = plan, values, formula.originals()
        self.problem = OrderedFormula(formula, list(filter(None, plan.steps)), [0] * (formula.variables + 1))
        number = iter(range(1, self.problem.variables + 1))
        self.steps = [step and next(number) for step in plan.steps]
        self.levels = [Level()] * len(self.steps)
        self._lefts, self._leaves = left_children(self.steps), Leaves(self.problem.clauses, self.problem.variables)
        joins = [node for node, left in enumerate(self._lefts) if left >= 0]
        self._parents = {child: node for node in joins for child in (self._lefts[node], node - 1)}
        self._ready = [node for node in joins if self.steps[self._lefts[node]] and self.steps[node - 1]]
        self._waiting: dict[int, _Subtree] = {}
        if circuit:
            images: dict[int, int] = {sign * v: True for v in circuit.support() for sign in (1, -1)}
            inner = enumerate(self.problem.outer[1:], 1)
            circuit = rewrite(
                circuit, images | {sign * self._originals[v]: sign * own for own, v in inner for sign in (1, -1)}
            )
        self._builders = [_Builder(self.problem, circuit) for _ in range(threads)]
        self._lock, self._kept_bytes, self._cost_done, self.width = threading.Lock(), 0, 0.0, 0

    @property
    def is_finished(self) -> bool:
        return len(self.steps) - 1 in self._waiting

    @property
    def total(self) -> Any:
        return self._waiting[len(self.steps) - 1].tally.first()

    @property
    def spent(self) -> int:
        return sum(builder.steps for builder in self._builders)

    @property
    def bytes(self) -> int:
        return self._kept_bytes + sum(builder.join.bytes for builder in self._builders if builder.join)

    @property
    def done(self) -> float:
        """The share of the plan's cost."""
        begun = (self.plan.costs[own.node] * own.join.done for own in self._builders if own.join)
        return (self._cost_done + sum(begun)) / self.plan.cost

    def run(self, steps: int) -> None:
        """Each thread goes on for about this many steps, or until it finds no level to make."""
        together([partial(self._work, builder, builder.steps + steps) for builder in self._builders])

    def counters(self) -> dict[str, int]:
        pruners = [builder.pruner for builder in self._builders]
        return {
            "states_tested": sum(own.calls for own in pruners),
            "states_refuted": sum(own.refuted for own in pruners),
            "states_killed_by_cores": sum(own.killed for own in pruners),
        }

    def _work(self, builder: _Builder, stop: int) -> None:
        while builder.steps < stop and (builder.join or self._begin(builder)):
            join = builder.join
            assert join is not None
            pairs, is_whole = len(join.level), join.run(stop - builder.steps)
            if builder.tally:
                builder.tally.add(join.level, builder.poller)
            builder.kept_pairs += len(join.level) - pairs
            if is_whole:
                self._finish(builder, join)

    def _begin(self, builder: _Builder) -> bool:
        with self._lock:
            if not self._ready:
                return False
            builder.node = heapq.heappop(self._ready)
            left, right = self._child(self._lefts[builder.node], builder), self._child(builder.node - 1, builder)
        builder.pruner.begin_level(min(2 ** self.plan.bits[builder.node], _MOST_EXPECTED))
        builder.join = Join(left.frontier, right.frontier, builder.closure, builder.pruner)
        builder.tally = left.tally and type(left.tally)(left.tally, right.tally)
        builder.child_bytes = left.bytes + right.bytes
        return True

    def _child(self, node: int, builder: _Builder) -> _Subtree:
        if not self.steps[node]:
            return self._waiting.pop(node)
        frontier, self.levels[node] = self._leaves.leaf(self.steps[node], builder.poller)
        leaf = _Subtree(frontier, self._values and self._values(self._originals[self.plan.steps[node]]))
        self._kept_bytes += leaf.bytes
        return leaf

    def _finish(self, builder: _Builder, join: Join) -> None:
        node, subtree = builder.node, _Subtree(join.frontier, builder.tally)
        if builder.tally:
            builder.tally.finish()
        else:
            self.levels[node] = join.level
        builder.join, builder.tally, builder.finished = None, None, builder.finished + 1
        with self._lock:
            self._waiting[node], self.width = subtree, max(self.width, join.frontier.count)
            self._kept_bytes += subtree.bytes + _PAIR_BYTES * len(join.level) - builder.child_bytes
            self._cost_done += self.plan.costs[node]
            parent = self._parents.get(node)
            if parent and all(self.steps[own] or own in self._waiting for own in (self._lefts[parent], parent - 1)):
                heapq.heappush(self._ready, parent)
