"""Values that satisfy the assertions, by CDCL that learns a clause from each negative cycle."""

import math
from fractions import Fraction

from kcomp.apps.theories._cycles import Cycles
from kcomp.apps.theories.skeleton import Skeleton, by_pair, ladder
from kcomp.apps.theories.terms import ZEROS, Number, Terms
from kcomp.base._poll import Poller
from kcomp.base.errors import KcompError
from kcomp.sat._solver import Solver


def decide(terms: Terms, shown: list[int], assumed: list[int]) -> tuple[list[bool], dict[int, Number]] | None:
    """Each node's truth and each vertex's value, under the assertions and these terms."""
    skeleton, required = Skeleton(terms, shown, len(shown)), [*terms.asserted, *assumed]
    clauses = skeleton.gates.clauses
    for term in assumed:
        clauses.append([skeleton.literal(term)])
    for literals in by_pair(skeleton.bounds.items()).values():
        for clause in ladder(literals):
            clauses.append(clause)
    # A bound whose truth cannot help may be taken as true in the search, whatever the values make it.
    helpful = {skeleton.literal(term) for term in terms.reached(required) if terms.nodes[abs(term)].bound}
    bounds = [(bound, literal) for bound, literal in skeleton.bounds.items() if literal in helpful]
    # At this scale, the strict edges of a cycle take less than one unit together.
    scale = len(terms.vertices) * math.lcm(*(bound.weight[0].denominator for bound, _ in bounds))
    edges = [
        (literal, y, x, int(number if is_whole else number * scale + below))
        for (x, y, (number, below), is_whole), literal in bounds
    ]
    solver = Solver(clauses, skeleton.gates.total, Poller("solving"))
    cycles = Cycles(solver, len(terms.vertices), edges)
    if not solver.solve():
        return None
    values: dict[int, Number] = {}
    for vertex, (_, sort) in enumerate(terms.vertices):
        height = cycles.potentials[vertex] - cycles.potentials[ZEROS[sort]]
        values[vertex] = height if sort == "Int" else Fraction(height, scale)
    signs = solver.signs()
    truth = terms.truths({node for variable, node in enumerate(shown, 1) if not signs[variable]}, values)
    if not all(truth[abs(term)] == (term > 0) for term in required):
        raise KcompError("internal fault: the solver's values do not satisfy the assertions")
    return truth, values
