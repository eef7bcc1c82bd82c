"""Gates that go in cycles, as recursive rules do.

Each cycle takes its least fixed point (Vlasselaer and others, 2016).
"""

from collections.abc import Mapping, Sequence, Set

from kcomp.cnf.graph import AND, Gate, below
from kcomp.gates.attempt import Attempt, Paused, Schedule
from kcomp.obdd._function import Function


def components(gates: Mapping[int, Gate], roots: Sequence[int]) -> list[list[int]]:
    """The strongly connected sets of gates, each after those that it uses and in depth-first order (Kosaraju)."""
    order = [variable for variable in below(gates, roots) if variable in gates]
    users: dict[int, list[int]] = {variable: [] for variable in order}
    for variable in order:
        for literal in gates[variable].inputs:
            users.get(abs(literal), []).append(variable)
    leader: dict[int, int] = {}
    for first in reversed(order):
        pending = [first]
        while pending:
            if (variable := pending.pop()) not in leader:
                leader[variable] = first
                pending += users[variable]
    found: dict[int, list[int]] = {variable: [] for variable in order if leader[variable] == variable}
    for variable in order:
        found[leader[variable]].append(variable)
    return list(found.values())


class LoopSchedule(Schedule):
    """All gates are ANDs. Those `negated` stand for ORs, so they start as true, and the others as false.

    The orders see `gates`, which lack the edges that close a cycle.
    """

    def __init__(self, bodies: Mapping[int, Gate], negated: Set[int], roots: Sequence[int]) -> None:
        place = {variable: at for at, variable in enumerate(below(bodies, roots))}
        forward = {
            variable: Gate(AND, tuple(own for own in bodies[variable].inputs if place[abs(own)] < at))
            for variable, at in place.items()
            if variable in bodies
        }
        super().__init__(forward, roots)
        self.bodies, self.negated, self.components = bodies, negated, components(bodies, roots)

    def begin(self, order: list[int], sifting: bool = False) -> Attempt:
        return _Iteration(self, order, sifting)


class _Iteration(Attempt):
    schedule: LoopSchedule

    def build(self) -> Paused[None]:
        bodies, values = self.schedule.bodies, dict[int, Function]()
        last_use = {abs(own): group for group in self.schedule.components for v in group for own in bodies[v].inputs}
        last_use |= {abs(root): [] for root in self.schedule.roots}

        def value(literal: int) -> Function:
            return values[literal] if literal > 0 else ~values[-literal]

        for group in self.schedule.components:
            values |= {variable: self.true if variable in self.schedule.negated else ~self.true for variable in group}
            stale, users = set(group), dict[int, list[int]]()
            for variable in group:
                for literal in bodies[variable].inputs:
                    users.setdefault(abs(literal), []).append(variable)
            while stale:
                for variable in filter(stale.__contains__, group):
                    stale.remove(variable)
                    if (function := (yield from self.gate(bodies[variable], value))) != values[variable]:
                        values[variable] = function
                        stale.update(users.get(variable, ()))
            for used in users:
                if last_use[used] is group:
                    values.pop(used, None)
        self.functions = [self.operand(root, value) for root in self.schedule.roots]
