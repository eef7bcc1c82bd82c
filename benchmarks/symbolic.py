"""The peer for netlists: CUDD with sifting, through dd. Each function gives its seconds, less making the manager."""

import functools
import operator
import time

import kcomp
from kcomp.apps.netlists.netlist import Wiring, wiring_of
from kcomp.cnf.graph import AND, ITE, below


def _manager():
    import dd.cudd

    bdd = dd.cudd.BDD()
    bdd.configure(reordering=True)
    return bdd, time.perf_counter()


def _functions(bdd, wiring: Wiring, roots: list[int]) -> list:
    gates, built = wiring.graph.gates, {}

    def of(literal: int):
        return built[literal] if literal > 0 else ~built[-literal]

    for variable in below(gates, roots):
        if (gate := gates.get(variable)) is None:
            built[variable] = bdd.var(f"x{variable}")
        elif gate.kind == ITE:
            built[variable] = bdd.ite(*map(of, gate.inputs))
        elif gate.kind == AND:
            built[variable] = functools.reduce(operator.and_, map(of, gate.inputs), bdd.true)
        else:
            built[variable] = functools.reduce(functools.partial(bdd.apply, "xor"), map(of, gate.inputs))
    return list(map(of, roots))


def outputs(netlist: kcomp.Netlist) -> tuple[float, list[float]]:
    (bdd, start), wiring = _manager(), wiring_of(netlist)
    bdd.declare(*(f"x{variable}" for variable in range(1, len(wiring.names) + 1)))
    functions = _functions(bdd, wiring, [literal for _, literal in wiring.outputs])
    counts = [bdd.count(function, len(wiring.names)) for function in functions]
    return time.perf_counter() - start, counts


def reach(netlist: kcomp.Netlist) -> tuple[float, list[float]]:
    """With one transition relation, from which the inputs are quantified first."""
    import dd.cudd

    (bdd, start), wiring = _manager(), wiring_of(netlist)
    inputs, states = [f"x{variable}" for variable in range(1, wiring.states.start)], [f"x{v}" for v in wiring.states]
    bdd.declare(*inputs, *(name for state in states for name in (state, f"{state}'")))
    starts = zip(states, wiring.latches, strict=True)
    reached = frontier = bdd.cube({state: latch.start for state, latch in starts if latch.start is not None})
    relation, depth = bdd.true, 0
    if reached != bdd.true:
        for state, function in zip(
            states, _functions(bdd, wiring, [own.following for own in wiring.latches]), strict=True
        ):
            relation &= bdd.var(f"{state}'").equiv(function)
        relation = bdd.exist(inputs, relation)
    renaming = {f"{state}'": state for state in states}
    while (frontier := bdd.let(renaming, dd.cudd.and_exists(frontier, relation, states)) & ~reached) != bdd.false:
        reached, depth = reached | frontier, depth + 1
    return time.perf_counter() - start, [bdd.count(reached, len(states)), depth]
