"""The table engine's part in a count. Its kernels are imported at its first turn."""

import math
from collections.abc import Sequence
from typing import Any

from kcomp.base import findings, scheduler
from kcomp.base.scheduler import Engine, Work, while_it_fits
from kcomp.search.goal import Outcome, Result, Summing
from kcomp.search.settings import Settings
from kcomp.simplify._reduced import Reduced

_HEAD_START = 4  # slices of the other engines: most formulas need no more
_LITERALS_PER_SLICE = 10_000  # and more for a large one, whose first dtree takes a long turn
_NARROW = 50  # a wider formula suits tables only if long clauses make it so,
_WIDE_DELAY = 10  # and waits this many times as long
_FIRST_SHARE, _LEAST_SHARE, _MOST_SHARE = 0.25, 0.02, 50  # steps for each of all the others'
_PATIENCE = 25  # the others are taken to need at most this many times what they have had
_MEMORY_SHARE = 0.25


def engine(
    goal: Summing[Result], formula: Reduced, settings: Settings, rivals: Sequence[Engine[Any]]
) -> Engine[Outcome[Result]]:
    """For a formula without hidden variables. Its cost is known, so the others get about a fifth of that."""
    head_start = _HEAD_START + formula.clauses.literal_count / _LITERALS_PER_SLICE

    def share(own: Engine[Any], leader: Engine[Any]) -> float:
        spent = sum(rival.slices for rival in rivals)
        if spent < head_start * (1 if (findings.current().width or 0) <= _NARROW else _WIDE_DELAY):
            return 0
        theirs = min(leader.slices_left, _PATIENCE * spent)
        wanted = _FIRST_SHARE if own.slices_left == math.inf else theirs / (own.slices_left + 1)
        return min(max(wanted, _LEAST_SHARE), _MOST_SHARE) * spent / max(leader.slices, 1)

    return Engine("tables", while_it_fits(_work(goal, formula, settings)), share, memory=_MEMORY_SHARE, resumes=True)


def _work(goal: Summing[Result], formula: Reduced, settings: Settings) -> Work[Outcome[Result]]:
    from kcomp.tables.summing import summed

    memory = min(scheduler.available_memory(), settings.cache)
    total = yield from summed(
        formula.clauses, goal.weights(formula), goal.exact, settings.seed, settings.threads, memory
    )
    return Outcome(goal.of_total(formula, total), findings.current().width or 0, "bottom-up")
