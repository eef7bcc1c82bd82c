"""The schedule of simplifications that run before a search."""

from collections.abc import Callable, Collection, Iterable

from kcomp.cnf._clauses import Clauses
from kcomp.sat._probe import fix_backbone, merge_equivalent, sweep
from kcomp.sat._reduced import Reduced
from kcomp.sat._solver import Solver
from kcomp.sat._vivify import drop_redundant, strengthen

TECHNIQUES = ("walking", "backbone", "equivalences", "sweeping", "vivification", "redundancy", "elimination")

_EFFORT = 20_000_000
_MOST_ROUNDS = 3
_PROGRESS = 0.5  # another round follows only if this one left at most this share of the literals
_FIRST_PATIENCE = 2000
_UNBOUNDED = 1 << 60


def simplify(
    clauses: Clauses,
    shown: Iterable[int] | None,
    without: Collection[str],
    difficulty: Callable[[Reduced], float] = lambda _: 0,
    *,
    counting: bool = False,
) -> Reduced | None:
    """A smaller formula with no unit clause, or None if there is no model.

    With its `image`, the result is equivalent over the shown variables. With `counting` it need
    only keep the count. Elimination is undone where it raises `difficulty`.
    """
    formula = Reduced(clauses, shown)
    effort = _EFFORT + 8 * clauses.literal_count
    solver = formula.solver()
    if not find_model(formula, solver, "walking" not in without):
        return None
    if "backbone" not in without:
        fix_backbone(solver, 4 * effort)
    eliminating = "elimination" not in without and (counting or shown is not None)
    for _ in range(_MOST_ROUNDS):
        if "equivalences" not in without:
            merge_equivalent(formula, solver, effort)
            if "sweeping" not in without:
                sweep(formula, solver, effort // 2)
        formula.absorb(solver)
        del solver
        if eliminating:
            _eliminate(formula, counting, 8 * effort, None)
        before = formula.clauses.literal_count
        if "vivification" not in without:
            solver = _restarted(formula)
            strengthen(formula, solver, effort)
            formula.absorb(solver)
            del solver
        if "redundancy" not in without:
            drop_redundant(formula, effort)
        if eliminating:
            _eliminate(formula, counting, 8 * effort, difficulty)
        solver = _restarted(formula)
        if formula.clauses.literal_count >= _PROGRESS * before:
            break
    formula.absorb(solver)
    return formula


def _restarted(formula: Reduced) -> Solver:
    solver = formula.solver()
    solver.solve()
    return solver


def find_model(formula: Reduced, solver: Solver, walking: bool) -> bool:
    """On random formulas, WalkSAT finds in milliseconds what takes CDCL seconds, so they take turns."""
    patience, phase, walker = _FIRST_PATIENCE, None, None
    before = formula.poller.steps
    while (answer := solver.solve(patience if walking else -1, phase)) is None:
        from kcomp.sat._local import WALKSAT, LocalSearch

        walker = walker or LocalSearch(formula.clauses, formula.variables, 0, formula.poller)
        found = walker.run(WALKSAT, _UNBOUNDED, (formula.poller.steps - before) // 4)
        patience, phase, before = 2 * patience, walker.signs() if found else None, formula.poller.steps
    return answer


def _eliminate(formula: Reduced, defined: bool, effort: int, difficulty: Callable[[Reduced], float] | None) -> None:
    """Without `difficulty`, only what cannot widen the formula."""
    from kcomp.sat._eliminate import eliminate

    eliminate(formula, defined, True, effort)
    if difficulty is None:
        return
    gentle, size = formula.snapshot(), formula.determined()
    eliminate(formula, defined, False, effort)
    if defined and formula.determined() == size and not formula.hidden():
        return
    bold, after = formula.snapshot(), difficulty(formula)
    formula.roll_back(gentle)
    if after < difficulty(formula) + 1:
        formula.roll_back(bold)
