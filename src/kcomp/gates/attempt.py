"""The OBDDs of some gates under one order, built one gate at a time."""

import bisect
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence, Set
from typing import TypeVar

from kcomp.cnf.graph import AND, ITE, SUM, Gate, below
from kcomp.obdd._function import Function, cube_of, measure, true_function
from kcomp.obdd._gates import Application, choosing, conjoining, differing, summing, top_level
from kcomp.obdd._reorder import sift_if_due
from kcomp.obdd._table import Table
from kcomp.obdd.sifting import first_sift

T = TypeVar("T")
Paused = Generator[None, None, T]

_CALL_STEPS = 150  # that Python spends on one operation, in a diagram's steps
_STEPS_PER_LOOK = 1 << 16  # at the size of the table, within one operation


class Schedule:
    """What all orders share: the gates, each after its inputs, and how often each variable is used.

    There is at least one root. With `hidden` inputs the one root is an AND, and they are quantified out of it.
    """

    def __init__(self, gates: Mapping[int, Gate], roots: Sequence[int], hidden: Set[int] = frozenset()) -> None:
        every = below(gates, roots)
        self.gates = {variable: gates[variable] for variable in every if variable in gates}
        self.inputs = [variable for variable in every if variable not in gates]
        self.roots, self.hidden = roots, hidden
        self.uses = Counter(abs(literal) for gate in self.gates.values() for literal in gate.inputs)
        self.edges = self.uses.total()
        self.uses.update(map(abs, roots))

    def begin(self, order: list[int], sifting: bool = False) -> "Attempt":
        return Attempt(self, order, sifting)


class Attempt:
    """Variable v of `table` is the input `inputs[v - 1]`. `functions` are those of the roots, once it has finished.

    `history` has the steps spent at the end of each operation. Every order has the same operations.
    """

    def __init__(self, schedule: Schedule, order: list[int], sifting: bool = False) -> None:
        self.inputs, self.table, self.schedule = order, Table(), schedule
        self._number = {sign * own: sign * place for place, own in enumerate(order, 1) for sign in (1, -1)}
        self.table.declare(range(1, len(order) + 1))
        self.table.one_thread = True
        self.true = true_function(Function, None, self.table)
        self.functions: list[Function] = []
        self.history, self._until = list[int](), 0
        self.table.sift_at = first_sift(len(order)) if sifting else 0
        self._unfolded = 0
        self._work: Iterator[None] | None = self.build()

    @property
    def steps(self) -> int:
        return self.table.poller.steps + _CALL_STEPS * len(self.history)

    @property
    def steps_left(self) -> float:
        """An estimate, at the pace of the later half. It is about one operation for each edge but a gate's first."""
        recent = len(self.history) - bisect.bisect(self.history, self.steps // 2)
        left = self.schedule.edges - len(self.schedule.gates) - len(self.history)
        return max(left, 1) * self.steps / (2 * recent + 1)

    @property
    def nodes(self) -> int:
        """Those held, the dead ones too."""
        return self.table.size + self._unfolded

    @property
    def order(self) -> list[int]:
        """The inputs from the top, as sifting has left them."""
        return [self.inputs[variable - 1] for variable in self.table.order()]

    def advance(self, steps: float) -> bool:
        """Spend about these steps. True once it has finished."""
        self._until = self.steps + int(steps)
        if self._work:
            next(self._work, None)
        return bool(self.functions)

    def abandon(self) -> None:
        """Its work refers back to it, so without this the nodes would wait for Python's collector."""
        self._work = None

    def build(self) -> Paused[None]:
        schedule, built, uses = self.schedule, dict[int, Function](), self.schedule.uses.copy()

        def take(literal: int) -> Function:
            uses[variable := abs(literal)] -= 1
            function = built[variable] if uses[variable] else built.pop(variable)
            return function if literal > 0 else ~function

        for variable, gate in schedule.gates.items():
            if schedule.hidden and variable == schedule.roots[0] and gate.kind == AND:
                built[variable] = yield from self._projected([self.operand(own, take) for own in gate.inputs])
            else:
                built[variable] = yield from self.gate(gate, take)
        self.functions = [self.operand(root, take) for root in schedule.roots]

    def operand(self, literal: int, of_gate: Callable[[int], Function]) -> Function:
        return cube_of(self.true, [self._number[literal]]) if literal in self._number else of_gate(literal)

    def gate(self, gate: Gate, of_gate: Callable[[int], Function]) -> Paused[Function]:
        """`of_gate` gives the function of another gate's literal. The deepest go first, so each adds to the top."""
        if gate.kind == AND:
            operands = [of_gate(own) for own in gate.inputs if own not in self._number]
            if not 0 < len(operands) == len(gate.inputs):
                operands.append(cube_of(self.true, [self._number[own] for own in gate.inputs if own in self._number]))
        else:
            operands = [self.operand(own, of_gate) for own in gate.inputs] or [~self.true]
        if gate.kind == ITE:
            return (yield from self._perform(choosing(*operands)))
        if gate.kind == SUM:
            return (yield from self._sum(gate, operands))
        operands.sort(key=top_level)
        result, join = operands.pop(), conjoining if gate.kind == AND else differing
        while operands:
            result = yield from self._perform(join(result, operands.pop()))
        return result

    def _sum(self, gate: Gate, operands: list[Function]) -> Paused[Function]:
        from kcomp.cnf._sums import Unfolding

        terms = sorted(zip(gate.weights, operands, strict=True), key=lambda term: top_level(term[1]))
        unfolding = Unfolding([weight for weight, _ in terms], gate.bound, self.table.poller)
        while (diagram := unfolding.resume(self._until - self.steps)) is None:
            self._unfolded = unfolding.size
            yield
        self._unfolded = 0
        del unfolding
        return (yield from self._perform(summing(diagram, [operand for _, operand in terms])))

    def _projected(self, operands: list[Function]) -> Paused[Function]:
        """A hidden variable is quantified with the last operand that has it."""
        operands.sort(key=top_level)
        hidden, last = {self._number[own] for own in self.schedule.hidden if own in self._number}, list[set[int]]()
        for operand in operands:
            last.append(hidden & measure(operand)[1])
            hidden -= last[-1]
        result = self.true
        while operands:
            result = yield from self._perform(conjoining(result, operands.pop(), cube_of(self.true, last.pop())))
        return result

    def _perform(self, application: "Application[Function]") -> Paused[Function]:
        table = self.table
        sift_if_due(table)
        before = table.size
        while (result := application.resume(min(self._until - self.steps, _STEPS_PER_LOOK))) is None:
            if table.sift_at and table.size > before + table.sift_at:
                sift_if_due(table, interrupting=True)
                application.restart()
                before = table.size
            if self.steps >= self._until:
                yield
        self.history.append(self.steps + _CALL_STEPS)
        return result
