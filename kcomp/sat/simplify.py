"""The schedule of simplifications that run before a search."""

from collections.abc import Collection, Iterable

from kcomp.cnf._clauses import Clauses
from kcomp.sat._eliminate import eliminate
from kcomp.sat._probe import fix_backbone, is_satisfiable, merge_equivalent
from kcomp.sat._reduced import Reduced
from kcomp.sat._vivify import drop_redundant, strengthen

TECHNIQUES = ("backbone", "equivalences", "vivification", "redundancy", "elimination")

_EFFORT = 20_000_000
_MOST_ROUNDS = 3


def simplify(
    clauses: Clauses, shown: Iterable[int] | None, without: Collection[str], *, counting: bool = False
) -> Reduced | None:
    """A smaller formula with no unit clause, or None if there is no model.

    With its `image`, the result is equivalent over the shown variables. With `counting` it need
    only keep the count.
    """
    formula = Reduced(clauses, shown)
    effort = _EFFORT + 8 * clauses.literal_count
    for _ in range(_MOST_ROUNDS):
        before = formula.clauses.literal_count
        if not _probe(formula, without, effort):
            return None
        if "vivification" not in without:
            solver = formula.solver()
            is_satisfiable(solver)
            strengthen(formula, solver, effort)
            formula.absorb(solver)
        if "redundancy" not in without:
            drop_redundant(formula, effort)
        if "elimination" not in without and (counting or shown is not None):
            eliminate(formula, counting, 8 * effort)
        if formula.clauses.literal_count >= 0.95 * before:
            break
    _probe(formula, TECHNIQUES, effort)
    return formula


def _probe(formula: Reduced, without: Collection[str], effort: int) -> bool:
    solver = formula.solver()
    if not is_satisfiable(solver):
        return False
    if "backbone" not in without:
        fix_backbone(solver, 4 * effort)
    if "equivalences" not in without:
        merge_equivalent(formula, solver, effort)
    formula.absorb(solver)
    return True
