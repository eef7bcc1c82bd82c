"""The methods, and the default that lets them race."""

from collections.abc import Callable
from contextlib import suppress

from kcomp.base.errors import MemoryLimitError
from kcomp.base.turns import GaveUpError, T, Turns, finished, first_to_finish
from kcomp.cnf._clauses import Clauses
from kcomp.obdd.manager import OBDD
from kcomp.qbf.buckets import decide_in_buckets, outermost_function
from kcomp.qbf.expansion import decide_by_expansion, expanded
from kcomp.qbf.matrix import Matrix, Witness
from kcomp.qbf.refinement import decide_by_refinement
from kcomp.qbf.search import decide_by_search

METHODS: dict[str, Callable[[Matrix, int], Turns[Witness]]] = {
    "bucket": decide_in_buckets,
    "expansion": decide_by_expansion,
    "search": decide_by_search,
    "refinement": decide_by_refinement,
}

_SMALL_GROWTH = 4  # an expansion within this many times the matrix is a formula like any other
_MOST_SIZE = 1_000_000  # literals of an expansion in a race, beyond that growth
_MOST_NODES = 4_000_000  # of the diagrams in a race


def _while_it_fits(work: Turns[T]) -> Turns[T]:
    try:
        return (yield from work)
    except MemoryLimitError:
        raise GaveUpError from None


def decide(matrix: Matrix, method: str | None, seed: int) -> Witness:
    return finished(deciding(matrix, seed) if method is None else METHODS[method](matrix, seed))


def deciding(matrix: Matrix, seed: int) -> Turns[Witness]:
    rivals = [
        decide_by_expansion(matrix, seed, _SMALL_GROWTH * matrix.size + _MOST_SIZE),
        decide_in_buckets(matrix, seed, _MOST_NODES),
    ]
    return first_to_finish([decide_by_refinement(matrix, seed), *map(_while_it_fits, rivals)])


def without_quantifiers(matrix: Matrix, total: int) -> Clauses | OBDD:
    """Clauses in which all but level 0 is to be hidden, or else the function of level 0."""
    small = _SMALL_GROWTH * matrix.size
    attempts: list[Turns[Clauses | OBDD]] = [
        expanded(matrix, total, small),
        outermost_function(matrix, 0, _MOST_NODES),
        expanded(matrix, total, small + _MOST_SIZE),
    ]
    for attempt in attempts:
        with suppress(GaveUpError):
            return finished(_while_it_fits(attempt))
    return finished(outermost_function(matrix, 0))
