"""The first model of a formula, which is often the hardest to find."""

from collections.abc import Callable

from kcomp.base._poll import UNBOUNDED, Poller
from kcomp.cnf._clauses import Clauses
from kcomp.sat._solver import Solver

_FIRST_PATIENCE = 2000  # conflicts: most formulas need fewer, and so never load WalkSAT
_WALKING_SHARE = 0.25  # of the steps that CDCL has just taken


def find_model(
    solver: Solver,
    clauses: Clauses,
    variables: int,
    poller: Poller,
    walking: bool,
    pause: Callable[[int], None] = lambda _: None,
) -> bool:
    """On random formulas, WalkSAT finds in milliseconds what takes CDCL seconds, so they take turns.

    `pause` is told the steps of each turn that fails.
    """
    patience, phase, walker = _FIRST_PATIENCE, None, None
    before = poller.steps
    while (answer := solver.solve(patience, phase)) is None:
        pause(poller.steps - before)
        if walking:
            from kcomp.sat._local import WALKSAT, LocalSearch

            walker = walker or LocalSearch(clauses, variables, 0, poller)
            found = walker.run(WALKSAT, UNBOUNDED, int(_WALKING_SHARE * (poller.steps - before)))
            phase = walker.signs() if found else None
        patience, before = 2 * patience, poller.steps
    return answer
