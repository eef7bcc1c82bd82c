"""The gates and sums that a formula's clauses stand for."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kcomp.cnf._clauses import Clauses
from kcomp.cnf.graph import Gate, GateGraph, mapped


class Structure(NamedTuple):
    """`gates` gives each helper's meaning. Every clause is a constraint, unless it is in one of the `replaced` ranges.

    Those are the helpers' definitions, and the clauses that are better stated as `constraints`: each is a clause
    and a gate, of which one must hold. Appending clauses to the formula keeps all this true.
    """

    gates: dict[int, Gate]
    replaced: list[range]
    constraints: list[tuple[Sequence[int], Gate]]

    def copy(self) -> "Structure":
        return Structure(self.gates.copy(), self.replaced.copy(), self.constraints.copy())


def graph_of(clauses: Clauses, structure: Structure) -> tuple[GateGraph, int]:
    """The formula as gates on its other variables, and the literal that holds in its models."""
    stated = [(*unless, *gate.inputs) for unless, gate in structure.constraints]
    graph = GateGraph(max([clauses.largest, *(max(map(abs, own), default=0) for own in stated)]))
    rows, images = list(_constraints(clauses, structure.replaced)), dict[int, int]()
    graph.adopt(
        structure.gates, (lit for row in (*rows, *stated) for lit in row if abs(lit) in structure.gates), images
    )
    required = [graph.disjunction(mapped(row, images)) for row in rows]
    for unless, gate in structure.constraints:
        required.append(graph.disjunction([*mapped(unless, images), graph.like(gate, mapped(gate.inputs, images))]))
    return graph, graph.conjunction(required)


def _constraints(clauses: Clauses, replaced: list[range]) -> Iterator[list[int]]:
    start = 0
    for places in (*sorted(replaced, key=lambda own: own.start), range(len(clauses), len(clauses))):
        yield from map(clauses.__getitem__, range(start, places.start))
        start = max(start, places.stop)
