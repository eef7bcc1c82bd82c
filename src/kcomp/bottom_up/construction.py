"""Building a formula's levels on one vtree, from the leaves up. Threads take different subtrees."""

import heapq
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from kcomp.base import checkpoints
from kcomp.base._poll import Poller
from kcomp.base.checkpoints import Pieces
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
        self.node = self.finished = self.kept_pairs = 0
        self.children: dict[int, _Subtree] = {}  # of that level
        self.is_at_rest = True  # false after an exception in mid-join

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
        self.states_made = self._spent_earlier = 0  # the steps before a checkpoint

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

    @property
    def steps_left(self) -> float:
        """An estimate, at the pace so far."""
        return (self.spent + self._spent_earlier) * (1 - self.done) / max(self.done, 1e-9)

    def run(self, steps: int) -> None:
        """Each thread goes on for about this many steps, or until it finds no level to make."""
        with checkpoints.current().unbroken():
            together([partial(self._work, builder, builder.steps + steps) for builder in self._builders])

    def saved(self) -> Pieces:
        """The finished subtrees, and one level in the making. Whatever an exception has lost is made again."""
        subtrees = self._waiting | {node: own for builder in self._builders for node, own in builder.children.items()}
        nodes = [node for node in subtrees if not self.steps[node]]
        at_rest = [builder for builder in self._builders if builder.join and builder.is_at_rest]
        furthest = max(at_rest, key=lambda builder: builder.join.bytes if builder.join else 0, default=None)
        yield nodes, furthest and furthest.node, self.width, self.states_made, self.spent + self._spent_earlier
        yield from self.levels
        for frontier, tally in map(subtrees.__getitem__, nodes):
            yield frontier.saved(), tally and tally.saved()
        if furthest and furthest.join:
            yield furthest.tally and furthest.tally.saved()
            yield from furthest.join.saved()

    def resume(self, pieces: Pieces) -> None:
        """On a new construction with the same plan."""
        nodes, begun, self.width, self.states_made, self._spent_earlier = next(pieces)
        self.levels = [next(pieces) for _ in self.steps]
        for node in nodes:
            states, numbers = next(pieces)
            tally = self._values and self._values(self._originals[self.plan.steps[0]])
            self._waiting[node] = subtree = _Subtree(Frontier(), tally)
            subtree.frontier.resume(states)
            if tally:
                tally.resume(numbers)
        self._settle_accounts()
        if begun in self._ready:
            self._ready.remove(begun)
            self._start(builder := self._builders[0], begun)
            if (numbers := next(pieces)) is not None:
                builder.tally.resume(numbers)
            assert builder.join is not None
            builder.join.resume(pieces)
        heapq.heapify(self._ready)

    def _settle_accounts(self) -> None:
        """From the root down, find the levels that are still to be made."""
        saved, self._waiting, self._ready = self._waiting, {}, []
        pending, self._cost_done = [len(self.steps) - 1], self.plan.cost
        while pending:
            if (node := pending.pop()) in saved:
                self._waiting[node] = saved[node]
                continue
            self._cost_done -= self.plan.costs[node]
            self.levels[node] = Level()
            if not self.steps[node]:
                pending += (children := (self._lefts[node], node - 1))
                self._ready += [node] * all(self.steps[own] or own in saved for own in children)
        self._kept_bytes = sum(own.bytes for own in self._waiting.values()) + _PAIR_BYTES * sum(map(len, self.levels))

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
            builder.is_at_rest = False
            pairs, is_whole = len(join.level), join.run(stop - builder.steps)
            if builder.tally:
                builder.tally.add(join.level, builder.poller)
            builder.kept_pairs += len(join.level) - pairs
            if is_whole:
                self._finish(builder, join)
            builder.is_at_rest = True

    def _begin(self, builder: _Builder) -> bool:
        with self._lock:
            if not self._ready:
                return False
            node = heapq.heappop(self._ready)
        self._start(builder, node)
        return True

    def _start(self, builder: _Builder, node: int) -> None:
        builder.node, builder.is_at_rest = node, False
        with self._lock:
            builder.children = {own: self._child(own, builder) for own in (self._lefts[node], node - 1)}
        left, right = builder.children.values()
        builder.pruner.begin_level(min(2 ** self.plan.bits[builder.node], _MOST_EXPECTED))
        builder.join = Join(left.frontier, right.frontier, builder.closure, builder.pruner)
        builder.tally = left.tally and type(left.tally)(left.tally, right.tally)
        builder.is_at_rest = True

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
            self._kept_bytes += subtree.bytes + _PAIR_BYTES * len(join.level)
            self._kept_bytes -= sum(own.bytes for own in builder.children.values())
            builder.children = {}
            self._cost_done += self.plan.costs[node]
            self.states_made += join.frontier.count
            parent = self._parents.get(node)
            if parent and all(self.steps[own] or own in self._waiting for own in (self._lefts[parent], parent - 1)):
                heapq.heappush(self._ready, parent)
