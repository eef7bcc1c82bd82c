"""The first model of a formula, which is often the hardest to find."""

from kcomp.base._poll import UNBOUNDED, Poller
from kcomp.cnf._clauses import Clauses
from kcomp.sat._solver import Solver

_FIRST_PATIENCE = 2000  # conflicts: most formulas need fewer, and so never load WalkSAT
_WALKING_SHARE = 0.25  # of the steps that CDCL has just taken


def find_model(solver: Solver, clauses: Clauses, variables: int, poller: Poller, walking: bool) -> bool:
    """On random formulas, WalkSAT finds in milliseconds what takes CDCL seconds, so they take turns."""
    patience, phase, walker = _FIRST_PATIENCE, None, None
    before = poller.steps
    while (answer := solver.solve(patience if walking else -1, phase)) is None:
        from kcomp.sat._local import WALKSAT, LocalSearch

        walker = walker or LocalSearch(clauses, variables, 0, poller)
        found = walker.run(WALKSAT, UNBOUNDED, int(_WALKING_SHARE * (poller.steps - before)))
        patience, phase, before = 2 * patience, walker.signs() if found else None, poller.steps
    return answer
