"""Orders of the inputs of some gates. None suits every graph, so they are raced."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from kcomp.base import limits
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.graph import SUM, Gate, below

_MOST_SUPPORT_BITS = 1 << 30
_MOST_RESCANNED = 64  # inputs of a gate: those of a wider one are ranked once
_MOST_CUT_EDGES = 200_000


def first_order(gates: Mapping[int, Gate], roots: Sequence[int]) -> list[int]:
    """Depth first, with gates before inputs, and among inputs the most used first. It is the cheapest to find."""
    uses = Counter(abs(literal) for gate in gates.values() for literal in gate.inputs)
    return _depth_first(gates, roots, lambda literal: -1 << 40 if abs(literal) in gates else -uses[abs(literal)])


def other_orders(gates: Mapping[int, Gate], roots: Sequence[int], seed: int) -> Iterator[list[int]]:
    yield sharing_order(gates, roots)
    if sum(len(gate.inputs) for gate in gates.values()) <= _MOST_CUT_EDGES:
        yield _by_cuts(gates, below(gates, roots), seed)


def _depth_first(gates: Mapping[int, Gate], roots: Sequence[int], rank: Callable[[int], int]) -> list[int]:
    ranked = {variable: Gate(gate.kind, tuple(_ranked(gate, rank))) for variable, gate in gates.items()}
    return [variable for variable in below(ranked, roots) if variable not in gates]


def _ranked(gate: Gate, rank: Callable[[int], int]) -> list[int]:
    """A sum's diagram is smallest with its heaviest terms on top."""
    if gate.kind != SUM:
        return sorted(gate.inputs, key=rank)
    return [own for _, own in sorted(zip(gate.weights, gate.inputs, strict=True), key=lambda t: (-t[0], rank(t[1])))]


def sharing_order(gates: Mapping[int, Gate], roots: Sequence[int]) -> list[int]:
    """Depth first, always into the gate that adds the fewest inputs to the order so far."""
    every, supports, inputs = below(gates, roots), dict[int, int](), 0
    if len(every) * (len(every) - len(gates)) > _MOST_SUPPORT_BITS:
        return [variable for variable in every if variable not in gates]
    for variable in every:
        if variable in gates:
            support = 0
            for literal in gates[variable].inputs:
                support |= supports[abs(literal)]
        else:
            support, inputs = 1 << inputs, inputs + 1
        supports[variable] = support
    order, unplaced, path = list[int](), (1 << inputs) - 1, [[abs(root) for root in reversed(roots)]]

    def new(variable: int) -> int:
        return (supports[variable] & unplaced).bit_count()

    while path:
        if len(rest := path[-1]) <= _MOST_RESCANNED:
            rest[:] = sorted(filter(new, rest), key=new, reverse=True)
        if not rest:
            path.pop()
        elif not new(variable := rest.pop()):
            continue
        elif variable in gates:
            limits.current().check()
            path.append(sorted(map(abs, reversed(gates[variable].inputs)), key=new, reverse=True))
        else:
            order.append(variable)
            unplaced ^= supports[variable]
    return order


def _by_cuts(gates: Mapping[int, Gate], every: list[int], seed: int) -> list[int]:
    """A row of all gates and inputs in which few wires cross any gap (Aloul, Markov and Sakallah, 2001)."""
    from kcomp.obdd._orders import min_cut, occurring

    number = {variable: place for place, variable in enumerate(every, 1)}
    wires = {variable: [number[variable]] for variable in every}
    for variable, gate in gates.items():
        for literal in gate.inputs:
            wires[abs(literal)].append(number[variable])
    nets = Clauses(wires.values())
    row = (every[place - 1] for place in reversed(min_cut(nets, occurring(nets), seed)))
    return [variable for variable in row if variable not in gates]
