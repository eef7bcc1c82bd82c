"""Whether two circuits have the same models, and a model of only one if not."""

import os
from collections.abc import Sequence

from kcomp.base import limits
from kcomp.queries._nodes import Nodes
from kcomp.queries._numbers import Residues
from kcomp.queries._passes import evaluate
from kcomp.queries._transform import tseitin
from kcomp.queries.question import Question

_TRIALS = 4  # each errs with a chance below 2^-36


def difference(question: Question, other: Nodes, deterministic: bool) -> list[int] | None:
    if question.contradictory:
        return None
    first, second = (question.conditioned(nodes) if question.assume else nodes for nodes in (question.nodes, other))
    return (by_fingerprint if deterministic else by_solver)(first, second, question.domain.counted)


def by_fingerprint(first: Nodes, second: Nodes, variables: Sequence[int]) -> list[int] | None:
    """For two d-DNNFs: compare their polynomials at random points modulo 2^61 - 1.

    Different functions agree at a point with probability at most n / 2^61 (Blum, Chandra and
    Wegman, 1980). Where they differ, one value of each variable in turn keeps them different.
    """

    def differ(seed: int, fixed: list[int]) -> bool:
        a, b = (evaluate(nodes, Residues(nodes.largest, seed, fixed)) for nodes in (first, second))
        return bool(a != b)

    # The first point is fixed, so that the same input gives the same counter-model.
    seeds = [1, *(int.from_bytes(os.urandom(8)) for _ in range(_TRIALS))]
    seed = next((seed for seed in seeds if differ(seed, [])), None)
    if seed is None:
        return None
    support = first.support() | second.support()
    model: list[int] = []
    for variable in variables:
        limits.current().check()
        model.append(-variable)
        if variable in support and not differ(seed, model):
            model[-1] = variable
    return model


def by_solver(first: Nodes, second: Nodes, variables: Sequence[int]) -> list[int] | None:
    """For any two circuits: one SAT call on their difference."""
    from kcomp.sat.oracle import Oracle

    clauses, a, total = tseitin(first, max(variables, default=0))
    more, b, total = tseitin(second, total)
    with Oracle([*clauses, *more, [a, b], [-a, -b]]) as oracle:
        return oracle.model(variables) if oracle.solve() else None
