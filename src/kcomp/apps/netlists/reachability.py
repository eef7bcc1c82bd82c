"""The states that a netlist can reach, by images under a partitioned relation (Burch, Clarke and Long, 1991)."""

from collections import Counter

from kcomp.apps.netlists.netlist import Wiring
from kcomp.base import limits
from kcomp.base.scheduler import finished
from kcomp.cnf.graph import GateGraph
from kcomp.gates.attempt import Attempt, Schedule
from kcomp.gates.contest import built_under
from kcomp.gates.modules import flattened
from kcomp.gates.orders import sharing_order
from kcomp.obdd._function import Function, cube_of, measure, quantified_product, substitute
from kcomp.obdd._plain import PlainDiagram

_LARGEST_CLUSTER = 1000  # nodes


def reachable(wiring: Wiring) -> tuple[int, int]:
    """How many, and the steps to the farthest."""
    if all(latch.start is None for latch in wiring.latches):
        return 1 << len(wiring.latches), 0
    following = {state: len(wiring.names) + place for place, state in enumerate(wiring.states, 1)}
    diagrams = _relations(wiring, following)
    number = {variable: place for place, variable in enumerate(diagrams.inputs, 1)}
    renaming = {number[after]: cube_of(diagrams.true, [number[state]]) for state, after in following.items()}
    steps = _schedule(diagrams.functions, set(number.values()).difference(renaming))
    starts = ((number[state], latch.start) for state, latch in zip(wiring.states, wiring.latches, strict=True))
    reached = frontier = cube_of(diagrams.true, [v if start else -v for v, start in starts if start is not None])
    diagrams.functions, depth = [], 0
    while True:
        limits.current().check()
        for cluster, quantified in steps:
            frontier = quantified_product(frontier, cluster, quantified)
        if (frontier := substitute(frontier, renaming) & ~reached) == ~diagrams.true:
            return PlainDiagram([reached]).counts(len(wiring.latches))[0], depth
        reached, depth = reached | frontier, depth + 1


def _relations(wiring: Wiring, following: dict[int, int]) -> Attempt:
    """For each latch, that its next value is that of its gate. That variable stands just below the latch's own."""
    graph = GateGraph(len(wiring.names) + len(following))
    values = graph.adopt(wiring.graph.gates, (latch.following for latch in wiring.latches), {})
    roots = [-graph.parity(pair) for pair in zip(values, following.values(), strict=True)]
    schedule = Schedule(flattened(graph.gates, roots), roots)
    state_of = {after: state for state, after in following.items()}
    first = dict.fromkeys(state_of.get(variable, variable) for variable in sharing_order(schedule.gates, roots))
    order = [own for variable in first for own in (variable, following.get(variable)) if own]
    return finished(built_under(schedule, order, sifting=True))


def _schedule(relations: list[Function], present: set[int]) -> list[tuple[Function, list[int]]]:
    """Clusters of relations, each with the `present` variables that no later one has (Ranjan and others, 1995)."""
    supports = {relation: measure(relation)[1] & present for relation in relations}
    users, met, clusters = Counter(v for support in supports.values() for v in support), set[int](), list[Function]()

    def gain(relation: Function) -> int:
        return sum(2 * (users[variable] == 1) - (variable not in met) for variable in supports[relation])

    while supports:
        limits.current().check()
        support = supports.pop(relation := max(supports, key=gain))
        users.subtract(support)
        met |= support
        if clusters and measure(joined := clusters[-1] & relation)[0] <= _LARGEST_CLUSTER:
            clusters[-1] = joined
        else:
            clusters.append(relation)
    steps = []
    for cluster in reversed(clusters):
        last = present if cluster is clusters[0] else present & measure(cluster)[1]
        steps.append((cluster, sorted(last)))
        present = present - last
    return steps[::-1]
