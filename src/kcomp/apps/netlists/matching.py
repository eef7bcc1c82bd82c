"""Two netlists side by side. A latch is cut open: its value is an input, and its next value an output."""

from collections import Counter

from kcomp.apps.netlists.each_signal import for_each_signal
from kcomp.apps.netlists.netlist import Netlist, Wiring, formula_of_signal, wiring_of
from kcomp.base._poll import Poller
from kcomp.base.errors import UsageError, some_of, warn
from kcomp.base.options import BY
from kcomp.base.scheduler import Work
from kcomp.cnf.alignment import line_up
from kcomp.cnf.graph import GateGraph
from kcomp.gates.attempt import Attempt
from kcomp.gates.parts import PASS_STEPS
from kcomp.obdd._function import Function, cofactors, top_variable

_WAIT = 1  # slices, before SAT calls join in

Model = list[int] | None


class Matched:
    """`domain` has the variables of both. Names decide what matches, unless `by` is `number` or a side has none."""

    def __init__(self, first: Netlist, second: Netlist, by: str | None) -> None:
        ours, theirs = wiring_of(first), wiring_of(second)
        by = BY.checked(by) or ("name" if ours.is_named and theirs.is_named else "number")
        if by == "number" and (sizes := [_sizes(own) for own in (ours, theirs)])[0] != sizes[1]:
            raise UsageError(
                f"{ours.file} has {sizes[0]}, and {theirs.file} {sizes[1]}, so they cannot match by number"
            )
        alignment = line_up(
            ours.domain, theirs.domain, by if ours.names and theirs.names else None, (ours.file, theirs.file)
        )
        self.domain = alignment.joint()
        self._graph = graph = GateGraph(self.domain.variables)
        number = {variable: alignment.number[variable] for variable in range(1, len(theirs.names) + 1)}
        pairs = [*_paired_outputs(ours, theirs, by), *_paired_latches(ours, theirs, number)]
        self._names = [name for name, _, _ in pairs]
        left = graph.adopt(ours.graph.gates, (own for _, own, _ in pairs), {})
        right = graph.adopt(theirs.graph.gates, (own for _, _, own in pairs), number)
        self._miters = list(map(graph.parity, zip(left, right, strict=True)))

    def differences(self, assume: list[int], seed: int) -> list[tuple[str, Model]]:
        """For each output, and then each latch's next value, an assignment under which the two differ, or None."""
        assumed = self._graph.conjunction(assume)
        miters = [self._graph.conjunction([assumed, miter]) for miter in self._miters]
        models = for_each_signal(self._graph, miters, self._together, self._alone, _WAIT, seed)
        return list(zip(self._names, models, strict=True))

    def _together(self, diagrams: Attempt) -> list[Model]:
        return [self._model(function, diagrams) for function in diagrams.functions]

    def _model(self, function: Function, diagrams: Attempt) -> Model:
        true, false = set(), ~diagrams.true
        while variable := top_variable(function):
            low, high = cofactors(function)
            true |= {diagrams.inputs[variable - 1]} if low == false else set()
            function = high if low == false else low
        return None if function == false else [v if v in true else -v for v in self.domain.counted]

    def _alone(self, miter: int) -> Work[Model]:
        from kcomp.cnf.formula import clauses_of
        from kcomp.sat._solver import Solver
        from kcomp.sat.first_model import seek_model

        cnf, poller = formula_of_signal(self._graph, miter, self.domain), Poller("solving")
        yield PASS_STEPS * (len(cnf) + cnf.variables)
        solver = Solver(clauses_of(cnf), cnf.variables, poller)
        if not (yield from seek_model(solver, clauses_of(cnf), cnf.variables, poller, ("walking", "parity"))):
            return None
        is_false = solver.signs()
        return [-v if is_false[v] else v for v in self.domain.counted]


def _sizes(wiring: Wiring) -> str:
    return f"{wiring.states.start - 1} inputs, {len(wiring.latches)} latches and {len(wiring.outputs)} outputs"


def _paired_outputs(ours: Wiring, theirs: Wiring, by: str) -> list[tuple[str, int, int]]:
    names = [[name for name, _ in own.outputs] for own in (ours, theirs)]
    if by == "number" or names[0] == names[1]:
        return [(name, own, other) for (name, own), (_, other) in zip(ours.outputs, theirs.outputs, strict=True)]
    for wiring, own, other in zip((ours, theirs), names, names[::-1], strict=True):
        advice = "match by position with --by number (by='number'), or compare one output with --output NAME"
        if lone := list(Counter(own) - Counter(other)):
            raise UsageError(f"only {wiring.file} has the outputs {some_of(lone)}: {advice}")
        if len(set(wiring.outputs)) > len(set(own)):
            raise UsageError(f"{wiring.file} has different outputs of one name: {advice}")
    named = dict(theirs.outputs)
    return [(name, own, named[name]) for name, own in ours.outputs]


def _paired_latches(ours: Wiring, theirs: Wiring, number: dict[int, int]) -> list[tuple[str, int, int]]:
    others = {number[variable]: latch for variable, latch in zip(theirs.states, theirs.latches, strict=True)}
    if others.keys() != set(ours.states):
        raise UsageError(
            f"{ours.file} and {theirs.file} have different latches, so they cannot be compared one step at a time: "
            "match by position with --by number (by='number'), or compare one output with --output NAME"
        )
    pairs = [(ours.names[v - 1], latch, others[v]) for v, latch in zip(ours.states, ours.latches, strict=True)]
    if unlike := [name for name, own, other in pairs if own.start != other.start]:
        warn(f"these latches start differently, which is not compared: {some_of(unlike)}")
    return [(f"next({name})", own.following, other.following) for name, own, other in pairs]
