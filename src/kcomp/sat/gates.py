"""The clauses that only give hidden variables their values."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable

from kcomp.base import limits

_MOST_CLAUSES = 256  # of one sign in a gate, since each is compared with all of the other
_MOST_SPLITS = 200  # in showing that a gate defines its output: an XOR of eight takes 127

Rows = list[list[int]]


def split_gates(formula: Iterable[list[int]], hidden: Collection[int]) -> tuple[Rows, Rows]:
    """The gates, which every assignment to the other variables extends to a model of, and the rest.

    Hidden variables are settled one by one, each by clauses over it and settled ones. If those have only
    tautologies as resolvents on it, they leave it a value. A variable that they define goes first.
    """
    clauses = list(formula)
    unsettled = [{abs(literal) for literal in clause if abs(literal) in hidden} for clause in clauses]
    holders: dict[int, list[int]] = defaultdict(list)
    for index, variables in enumerate(unsettled):
        for variable in variables:
            holders[variable].append(index)
    hopeful, by_number, queued = deque(sorted(holders)), iter(sorted(holders)), set(holders)
    chosen: set[int] = set()
    while holders:
        limits.current().check()
        is_forced = not hopeful
        output = next(by_number) if is_forced else hopeful.popleft()
        queued.discard(output)
        if output not in holders:
            continue
        gate = _gate(output, {index: clauses[index] for index in holders[output] if len(unsettled[index]) == 1})
        if is_forced or _have_no_model(list(gate.values())):
            chosen.update(gate)
            for index in holders.pop(output):
                unsettled[index].discard(output)
                if len(unsettled[index]) == 1 and not unsettled[index] <= queued:
                    hopeful.extend(unsettled[index])
                    queued.update(unsettled[index])
    return [clauses[index] for index in sorted(chosen)], [c for index, c in enumerate(clauses) if index not in chosen]


def _gate(output: int, candidates: dict[int, list[int]]) -> dict[int, set[int]]:
    """Those that clash with no earlier one, without the output."""
    sides: dict[int, list[set[int]]] = {output: [], -output: []}
    gate = {}
    for index, clause in candidates.items():
        sign = output if output in clause else -output
        inputs, opposite = set(clause) - {sign}, sides[-sign]
        is_small = min(len(opposite), len(sides[sign])) < _MOST_CLAUSES
        if -sign not in inputs and is_small and all(any(-lit in other for lit in inputs) for other in opposite):
            sides[sign].append(inputs)
            gate[index] = inputs
    return gate


def _have_no_model(clauses: list[set[int]]) -> bool:
    """False too if that takes long to show."""
    branches = [clauses]
    for _ in range(2 * _MOST_SPLITS):
        rest = branches.pop()
        if not rest:
            return False
        if all(rest):
            units = {literal for clause in rest if len(clause) == 1 for literal in clause}
            shortest = min(rest, key=len)
            pivot = min(shortest)
            for true in [units] if units else [{pivot}, {-pivot}]:
                false = {-literal for literal in true}
                if true.isdisjoint(false):
                    branches.append([clause - false for clause in rest if true.isdisjoint(clause)])
        if not branches:
            return True
    return False
