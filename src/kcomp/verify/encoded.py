"""Checks that encode the whole circuit as clauses, for what cannot be read off its structure."""

import itertools

from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF, hidden_variables
from kcomp.queries._nodes import Nodes
from kcomp.queries._transform import tseitin
from kcomp.sat.extension import find_unextendable
from kcomp.sat.gates import split_gates
from kcomp.sat.oracle import MOST_ROUNDS, Oracle

_MOST_WITNESSES = 20_000


def find_missing_model(nodes: Nodes, cnf: CNF) -> list[int] | None:
    """A model of the formula that the circuit lacks."""
    clauses, root, _ = tseitin(nodes, cnf.variables)
    with Oracle(itertools.chain(cnf, clauses, [[-root]]), MOST_ROUNDS) as oracle:
        return oracle.model(domain_of(cnf).counted) if oracle.solve() else None


def find_unextendable_model(nodes: Nodes, cnf: CNF) -> list[int] | None:
    """A model of a projected circuit that no values of the hidden variables extend to the formula.

    If those are gates, one SAT call is enough: the circuit and the gates imply the other clauses.
    """
    clauses, root, total = tseitin(nodes, cnf.variables)
    gates, rest = split_gates(cnf, hidden_variables(cnf))
    falsified = [[-selector, -literal] for selector, clause in enumerate(rest, total + 1) for literal in clause]
    some = range(total + 1, total + len(rest) + 1)
    with Oracle([*clauses, [root], *gates, *falsified, list(some)], MOST_ROUNDS) as oracle:
        if not oracle.solve():
            return None
    return find_unextendable([*clauses, [root]], list(cnf), domain_of(cnf).counted, total, _MOST_WITNESSES)
