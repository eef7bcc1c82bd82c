"""Finding modules: gates whose inputs occur nowhere else. Each can be compiled alone, and is then one variable."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set

from kcomp.base import limits
from kcomp.cnf.graph import AND, Gate, below

_MOST_ROUNDS = 4  # of grouping, since each round finds far less than the one before


def flattened(gates: Mapping[int, Gate], roots: list[int]) -> dict[int, Gate]:
    """The gates under the roots, where an AND has taken in the ANDs that only it uses."""
    order = [variable for variable in below(gates, roots) if variable in gates]
    uses = Counter(map(abs, itertools.chain(roots, *(gates[variable].inputs for variable in order))))
    flat, taken = dict[int, Gate](), set[int]()
    for variable in reversed(order):
        if variable in taken:
            continue
        gate = flat[variable] = gates[variable]
        if gate.kind == AND:
            inputs, pending = [], list(reversed(gate.inputs))
            while pending:
                literal = pending.pop()
                if literal in gates and uses[literal] == 1 and gates[literal].kind == AND:
                    taken.add(literal)
                    pending += reversed(gates[literal].inputs)
                else:
                    inputs.append(literal)
            flat[variable] = Gate(AND, tuple(dict.fromkeys(inputs)))
    return flat


class Modules:
    """`gates` are the same function, regrouped so that more of them are modules. `found` has those, inner ones first.

    The root is a gate, and comes last. No other module has one of the `kept` inputs.
    """

    def __init__(self, gates: Mapping[int, Gate], root: int, kept: Set[int]) -> None:
        self.gates, self._root, self._kept = flattened(gates, [root]), root, kept
        self._spare = itertools.count(max(gates) + 1)
        self.found = self._find()
        for _ in range(_MOST_ROUNDS):
            limits.current().check()
            if not self._group_twins():
                break
            self.found = self._find()

    def _find(self) -> list[int]:
        """A walk visits a module's descendants only between entering and leaving it (Dutuit and Rauzy, 1996).

        Inputs of an AND that share nothing with the rest of the graph are grouped into modules too.
        """
        gates, found = self.gates, []
        first, last, left = _visits(gates, self._root)
        spans = {variable: (first[variable], last[variable]) for variable in first if variable not in gates}
        spans |= dict.fromkeys(self._kept, (0, left[self._root]))
        for variable, end in left.items():
            gate, start = gates[variable], first[variable]
            own = [spans[abs(literal)] for literal in gate.inputs]
            earliest, latest = min(own, default=(end,))[0], max((span[1] for span in own), default=start)
            spans[variable] = min(earliest, start), max(latest, end, last[variable])
            is_module = start < earliest and latest < end
            if gate.kind == AND and len(own) > 2:
                inner = [run for low, high, run in _overlapping(own) if start < low and high < end]
                found += self._group_apart(variable, [run for run in inner if 1 < len(run) < len(own)])
            if is_module or variable == self._root:
                found.append(variable)
        return found

    def _group_apart(self, variable: int, runs: list[list[int]]) -> list[int]:
        """Each run has places among the gate's inputs."""
        inputs = self.gates[variable].inputs
        return self._regroup([tuple(inputs[place] for place in sorted(run)) for run in runs], [variable])

    def _group_twins(self) -> bool:
        """Inputs and modules that occur in just the same ANDs, with one sign each, become one module."""
        is_module, parents = set(self.found), dict[int, list[int]]()
        for variable, gate in self.gates.items():
            for literal in gate.inputs:
                if abs(literal) in is_module or abs(literal) not in self.gates:
                    parents.setdefault(literal, []).append(variable if gate.kind == AND else 0)
        twins: dict[tuple[int, ...], list[int]] = {}
        for literal, own in parents.items():
            if -literal not in parents and 0 not in own and abs(literal) not in self._kept:
                twins.setdefault(tuple(own), []).append(literal)
        groups = [
            (own, tuple(group))
            for own, group in twins.items()
            if len(group) > 1 and (len(own) > 1 or own[0] not in is_module)
        ]
        self._regroup([group for _, group in groups], {parent: None for own, _ in groups for parent in own})
        return bool(groups)

    def _regroup(self, groups: list[tuple[int, ...]], parents: Iterable[int]) -> list[int]:
        """Put an AND of each group in place of its members, and return those ANDs."""
        made = {next(self._spare): Gate(AND, group) for group in groups}
        group_of = {literal: variable for variable, gate in made.items() for literal in gate.inputs}
        for parent in parents if groups else ():
            self.gates[parent] = Gate(AND, tuple({group_of.get(own, own): None for own in self.gates[parent].inputs}))
        self.gates |= made
        return list(made)


def _visits(gates: Mapping[int, Gate], root: int) -> tuple[dict[int, int], dict[int, int], dict[int, int]]:
    """When a depth-first walk first and last comes to each variable, and when it leaves each gate."""
    first, last, left, clock = dict[int, int](), dict[int, int](), dict[int, int](), 0
    path = [(0, iter([root]))]
    while True:
        for literal in path[-1][1]:
            last[variable := abs(literal)] = clock = clock + 1
            if variable not in first:
                first[variable] = clock
                if variable in gates:
                    path.append((variable, iter(gates[variable].inputs)))
                    break
        else:
            if len(path) == 1:
                return first, last, left
            left[path.pop()[0]] = clock = clock + 1


def _overlapping(spans: list[tuple[int, int]]) -> Iterator[tuple[int, int, list[int]]]:
    """Each run of spans that overlap: its start, its end, and their places."""
    start, end, run = 0, 0, list[int]()
    for place in sorted(range(len(spans)), key=spans.__getitem__):
        if spans[place][0] > end:
            if run:
                yield start, end, run
            start, run = spans[place][0], []
        run.append(place)
        end = max(end, spans[place][1])
    yield start, end, run
