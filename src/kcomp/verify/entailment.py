"""Whether a decomposable circuit entails every clause of a formula."""

from kcomp.cnf._clauses import Clauses
from kcomp.cnf.sparse import is_sparse
from kcomp.queries._nodes import Nodes
from kcomp.verify._entailment import first_falsified

_FEW_CLAUSES = 4096  # sixteen passes, which cost about what splitting once does
_PARTS = 4
_WORTH_SPLITTING = 0.6  # a part that keeps more than this share of the edges is not split again


def first_not_entailed(nodes: Nodes, clauses: Clauses) -> int | None:
    """The number of a clause that some model falsifies, or None.

    A pass over the circuit checks 256 clauses. Many clauses are split into groups, each with the part of the circuit
    that it sees, so that a long, narrow formula takes about linear time.
    """
    if len(clauses) <= _FEW_CLAUSES and not is_sparse(max(nodes.largest, clauses.largest), nodes.edges + len(clauses)):
        return first_falsified(nodes, clauses)
    from kcomp.verify._slices import by_place, chosen, seen_by

    if len(clauses) <= _FEW_CLAUSES:
        return first_falsified(*seen_by(nodes, clauses))
    order, size, failed = by_place(nodes, clauses), -(-len(clauses) // _PARTS), []
    for indices in (sorted(order[start : start + size]) for start in range(0, len(order), size)):
        seen, own = seen_by(nodes, chosen(clauses, indices))
        check = first_not_entailed if seen.edges < _WORTH_SPLITTING * nodes.edges else first_falsified
        if (place := check(seen, own)) is not None:
            failed.append(indices[place])
    return min(failed, default=None)
