"""Determinism by SAT, for ORs whose children differ in no one literal."""

import itertools

from kcomp.queries._nodes import LITERAL, OR, Nodes
from kcomp.queries._transform import tseitin
from kcomp.sat.oracle import Oracle, OutOfRoundsError

_MOST_EDGES = 100_000  # for a proof that nobody asked for: it costs a SAT call for each OR
_MOST_ROUNDS = 10  # rounds of the oracle, about a second


def find_overlap(nodes: Nodes, variables: int, most_rounds: int) -> tuple[int, list[int]] | None:
    """An unlabelled OR with two children that share a model, and that model."""
    listed = [nodes.node(node) for node in range(len(nodes))]
    gates = itertools.count(variables + 1)
    literal_of = [label if kind == LITERAL else next(gates) for kind, label, _ in listed]
    reachable = {len(listed) - 1}
    with Oracle(tseitin(nodes, variables)[0], most_rounds) as oracle:
        for node, (kind, label, children) in reversed(list(enumerate(listed))):
            if node not in reachable:
                continue
            reachable.update(children)
            for a, b in itertools.combinations(children if kind == OR and not label else (), 2):
                if oracle.solve([literal_of[a], literal_of[b]]):
                    return node, oracle.model(range(1, variables + 1))
    return None


def is_soon_proved(nodes: Nodes, variables: int) -> bool:
    """Whether a small effort shows that no two children of an OR share a model."""
    try:
        return nodes.edges <= _MOST_EDGES and find_overlap(nodes, variables, _MOST_ROUNDS) is None
    except OutOfRoundsError:
        return False
