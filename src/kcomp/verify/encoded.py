"""Checks that encode the whole circuit as clauses, for what cannot be read off its structure."""

import itertools

from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF
from kcomp.queries._nodes import Nodes
from kcomp.queries._transform import tseitin
from kcomp.sat.oracle import Oracle, OutOfPatienceError

PATIENCE = 1000
_MOST_WITNESSES = 20_000


def find_missing_model(nodes: Nodes, cnf: CNF) -> list[int] | None:
    """A model of the formula that the circuit lacks."""
    clauses, root, _ = tseitin(nodes, cnf.variables)
    with Oracle(itertools.chain(cnf, clauses, [[-root]]), PATIENCE) as oracle:
        return oracle.model(domain_of(cnf).counted) if oracle.solve() else None


def _gates_extend_every_model(nodes: Nodes, cnf: CNF) -> bool:
    """One SAT call for an encoding whose hidden variables are gates, each over the variables before it.

    Clauses that have only tautologies as resolvents on their last hidden variable leave it a value,
    whatever the others are. So it is enough that the circuit and those clauses imply the rest.
    """
    domain = domain_of(cnf)
    by_last: dict[int, list[list[int]]] = {}
    for clause in cnf:
        by_last.setdefault(max((abs(lit) for lit in clause if not domain.counts(abs(lit))), default=0), []).append(
            clause
        )
    gates, rest = [], by_last.pop(0, [])
    for variable, own in by_last.items():
        gate = [clause for clause in own if len(clause) > 1] or own[:1]
        positive, negative = ([{*c} - {lit} for c in gate if lit in c] for lit in (variable, -variable))
        if not all(any(-lit in a for lit in b) for a in positive for b in negative):
            return False
        gates += gate
        rest += [clause for clause in own if len(clause) == 1 and clause not in gate[:1]]
    clauses, root, total = tseitin(nodes, cnf.variables)
    falsified = [[-selector, -literal] for selector, clause in enumerate(rest, total + 1) for literal in clause]
    some = range(total + 1, total + len(rest) + 1)
    with Oracle([*clauses, [root], *gates, *falsified, list(some)], PATIENCE) as oracle:
        return not oracle.solve()


def find_unextendable_model(nodes: Nodes, cnf: CNF) -> list[int] | None:
    """A model of a projected circuit that no values of the hidden variables extend to the formula.

    Each extension found is a witness for all shown assignments that it fits, and these are ruled out.
    """
    if _gates_extend_every_model(nodes, cnf):
        return None
    shown = domain_of(cnf).counted
    clauses, root, total = tseitin(nodes, cnf.variables)
    parts = [(frozenset(lit for lit in clause if domain_of(cnf).counts(abs(lit))), clause) for clause in cnf]
    falsified: dict[frozenset[int], int] = {}
    with Oracle([*clauses, [root]], PATIENCE) as circuit, Oracle(cnf, PATIENCE) as formula:
        for _ in range(_MOST_WITNESSES):
            if not circuit.solve():
                return None
            candidate = circuit.model(shown)
            if not formula.solve(candidate):
                return candidate
            witness = set(formula.model(range(1, cnf.variables + 1))).difference(candidate)
            left = {visible for visible, clause in parts if witness.isdisjoint(clause)}
            for visible in left.difference(falsified):
                falsified[visible] = total + len(falsified) + 1
                for literal in visible:
                    circuit.add([-falsified[visible], -literal])
            circuit.add([falsified[visible] for visible in left])
    raise OutOfPatienceError(f"{_MOST_WITNESSES} witnesses did not cover the circuit")
