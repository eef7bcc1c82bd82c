"""The methods, and the default that lets them race."""

from collections.abc import Callable

from kcomp.apps.qbf.buckets import decide_in_buckets, outermost_function
from kcomp.apps.qbf.expansion import decide_by_expansion, expanded
from kcomp.apps.qbf.matrix import Matrix, Witness
from kcomp.apps.qbf.refinement import decide_by_refinement
from kcomp.apps.qbf.search import decide_by_search
from kcomp.base.scheduler import Engine, Work, finished, race, while_it_fits
from kcomp.cnf._clauses import Clauses
from kcomp.obdd.manager import OBDD

METHODS: dict[str, Callable[[Matrix, int], Work[Witness]]] = {
    "bucket": decide_in_buckets,
    "expansion": decide_by_expansion,
    "search": decide_by_search,
    "refinement": decide_by_refinement,
}

_SMALL_GROWTH = 4  # an expansion within this many times the matrix is a formula like any other
_MOST_SIZE = 1_000_000  # literals of an expansion in a race, beyond that growth
_MOST_NODES = 4_000_000  # of the diagrams in a race


def decide(matrix: Matrix, method: str | None, seed: int) -> Witness:
    return finished(deciding(matrix, seed) if method is None else METHODS[method](matrix, seed))


def deciding(matrix: Matrix, seed: int) -> Work[Witness]:
    most_size = _SMALL_GROWTH * matrix.size + _MOST_SIZE
    return race(
        Engine("refinement", decide_by_refinement(matrix, seed)),
        Engine("expansion", while_it_fits(decide_by_expansion(matrix, seed, most_size))),
        Engine("bucket", while_it_fits(decide_in_buckets(matrix, seed, _MOST_NODES))),
    )


def without_quantifiers(matrix: Matrix, total: int) -> Clauses | OBDD:
    """Clauses in which all but level 0 is to be hidden, or else the function of level 0."""
    small = _SMALL_GROWTH * matrix.size
    attempts: dict[str, Work[Clauses | OBDD]] = {
        "small expansion": while_it_fits(expanded(matrix, total, small)),
        "small buckets": while_it_fits(outermost_function(matrix, 0, _MOST_NODES)),
        "expansion": while_it_fits(expanded(matrix, total, small + _MOST_SIZE)),
        "bucket": outermost_function(matrix, 0),
    }
    result: Clauses | OBDD = finished(race(*(Engine(name, work, share=0) for name, work in attempts.items())))
    return result
