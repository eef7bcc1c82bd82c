"""Gathering the matrix's implicants in an OBDD until the prefix makes it true (Audemard and Sais, 2005)."""

from collections import defaultdict

from kcomp.apps.qbf.buckets import Diagrams
from kcomp.apps.qbf.matrix import Matrix, Witness
from kcomp.base.scheduler import Work
from kcomp.obdd.elimination import true_in_a_model
from kcomp.sat.oracle import Oracle

_LOOK_GROWTH = 1.25  # of the implicants, between two tries at the prefix


def _prime_implicant(matrix: Matrix, true: set[int], variables: list[int]) -> list[int]:
    """The literals of these variables that the model needs, if the others keep their values. The first go first."""
    open_variables = set(variables)
    supports: defaultdict[int, list[set[int]]] = defaultdict(list)
    for clause in matrix.clauses:
        support = set(map(abs, true.intersection(clause)))
        for variable in support if support <= open_variables else ():
            supports[variable].append(support)
    needed = []
    for variable in variables:
        if any(len(support) == 1 for support in supports[variable]):
            needed.append(variable if variable in true else -variable)
        else:
            for support in supports[variable]:
                support.remove(variable)
    return needed


def decide_by_search(matrix: Matrix, seed: int) -> Work[Witness]:
    diagrams, solver, blocks = Diagrams(matrix, seed), Oracle(matrix.clauses, total=matrix.total), matrix.blocks()
    if innermost := max(blocks, default=0):
        del blocks[innermost]
    universals_first = [v for level in sorted(blocks, key=lambda own: -(own % 2)) for v in blocks[level]]
    gathered, found, look_at = diagrams.false, 0, 1.0
    while True:
        if more := (yield from solver.solving()):
            implicant = _prime_implicant(matrix, solver.true_literals(matrix.total), universals_first)
            solver.add(blocking := [-literal for literal in implicant])
            gathered, found = ~(yield from diagrams.product([~gathered, diagrams.clause(blocking)])), found + 1
        if found >= look_at or not more:
            function, look_at = gathered, _LOOK_GROWTH * found
            for level in filter(None, reversed(blocks)):
                function = yield from diagrams.quantify(function, blocks[level], level)
            if function != diagrams.false:
                return true_in_a_model(function)
            if not more:
                return None
