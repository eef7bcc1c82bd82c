"""Taking a search to its end, on one core or several."""

import math

from kcomp.compile.attempt import Attempt, B, Goal, Part, Result
from kcomp.compile.settings import Settings
from kcomp.simplify._reduced import Reduced


def finish(formula: Reduced, attempt: Attempt[B], goal: Goal[B, Part, Result], settings: Settings) -> Result:
    """With several jobs, a search is split only once it has outlasted one slice."""
    if settings.scheduler is not None:
        from kcomp.base import cluster

        cluster.connect(settings.scheduler).close()  # a wrong address is an error however small the formula
    if attempt.run_until(1 if settings.parallel else math.inf):
        return goal.whole(attempt)
    from kcomp.compile.parallel import in_parts

    return in_parts(formula, attempt, goal, settings)
