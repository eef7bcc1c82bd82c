"""The TDD engine's part in a compilation or a count. Its kernels are imported at its first turn."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from kcomp.base import findings, stats
from kcomp.base.scheduler import Engine, Work, while_it_fits
from kcomp.search.goal import Goal, Outcome, Result, Tallying
from kcomp.search.settings import Settings
from kcomp.simplify._reduced import Reduced

if TYPE_CHECKING:
    from kcomp.bottom_up.rounds import Rounds
    from kcomp.dtree.postfix import Steps


_HEAD_START = 4  # slices of the search: most formulas need no more
_LITERALS_PER_SLICE = 10_000  # and more for a large one, whose first vtree takes a long turn
_USUAL_LEFT, _MOST_LEFT = 30, 300  # times what the search has had: an estimate beyond these is damped, and then cut
_LEAST_SHARE, _MOST_SHARE = 0.04, 10  # steps for each of the search's
_CAUTION = 2  # times the search's work, as this engine's estimates are the less sure
# Whatever it estimates, it may be lucky. The slices that it is hoped to need grow as it fails: fast, and then slowly.
_FIRST_HOPE, _HOPE_PER_SLICE, _LATE_HOPE = 20, 100, 2000
_EARLY_SLICES, _EARLY_SHARE = 30, 3  # the most that hope alone earns it
_LATE_SHARE, _BLIND_SHARE = 0.5, 0.1  # the second, while it cannot even draw the models for an estimate
_SCARCE = 20  # conflicts for each decision of the search: models are then too hard to find to draw many
_HIDDEN_SCALE = 0.15  # it forgets hidden variables only at the end, so bucket elimination nearly always wins
_MEMORY_SHARE = 0.5
_LEAST_GAIN = 2  # times fewer steps, by which the formula with eliminated variables must promise to be better

Whole = Callable[[], Work[Reduced | None]]
"""Simplifies the input again, and keeps every shown variable."""


def engine(goal: Goal[Any, Any, Result], formula: Reduced, whole: Whole, settings: Settings) -> Engine[Outcome[Result]]:
    """To follow a search. A diagram gets one thread: more gain little, and can end on a worse vtree."""
    head_start = _HEAD_START + formula.clauses.literal_count / _LITERALS_PER_SLICE
    threads = settings.threads if isinstance(goal, Tallying) else 1
    scale = _HIDDEN_SCALE if formula.hidden_count else 1

    def share(own: Engine[Any], search: Engine[Any]) -> float:
        return scale * _share(own, search, head_start)

    own_work = while_it_fits(work(goal, formula, whole, settings, threads))
    return Engine("bottom-up", own_work, share, memory=_MEMORY_SHARE, resumes=True)


def _share(own: Engine[Any], search: Engine[Any], head_start: float) -> float:
    """The more, the more the search has left, and the less this engine has."""
    if search.slices < head_start:
        return 0
    damped = math.sqrt(search.slices_left * _USUAL_LEFT * search.slices)
    theirs = min(search.slices_left, damped, _MOST_LEFT * search.slices) / _CAUTION
    hope = min(_FIRST_HOPE + _HOPE_PER_SLICE * own.slices, _LATE_HOPE + 2 * own.slices)
    is_scarce = findings.current().conflicts_per_decision > _SCARCE
    is_blind = is_scarce or (own.slices and own.slices_left == math.inf)
    by_hope = min(
        theirs / hope, _BLIND_SHARE if is_blind else _EARLY_SHARE if own.slices < _EARLY_SLICES else _LATE_SHARE
    )
    return max(min(theirs / (own.slices_left + 1), _MOST_SHARE), by_hope, _LEAST_SHARE)


def work(
    goal: Goal[Any, Any, Result],
    formula: Reduced,
    whole: Whole,
    settings: Settings,
    threads: int,
    vtree: "Steps | None" = None,
) -> Work[Outcome[Result]]:
    """For a satisfiable formula. A count without hidden variables keeps no diagram."""
    from kcomp.bottom_up.rounds import Rounds
    from kcomp.search._builders import CircuitBuilder
    from kcomp.tdd.levels import circuit_in

    rounds = Rounds(formula, settings, threads, vtree)
    if vtree is None and formula.dropped() and not rounds.may_resume:
        rounds = yield from _more_promising(rounds, whole, lambda other: Rounds(other, settings, threads))
    if isinstance(goal, Tallying) and not formula.hidden_count:
        total = yield from rounds.total(goal.values)
        return Outcome(goal.of_total(rounds.formula, total), rounds.width, "bottom-up")
    problem, steps, levels = yield from rounds.diagram()
    with stats.stage("finishing"):
        builder = CircuitBuilder(problem, False)
        root = circuit_in(builder.store, steps, levels, builder.leaf)
        del levels
        return Outcome(
            goal.of_circuit(problem.source.dropped(), builder.finish(root)), rounds.width, "bottom-up", decisions=False
        )


def _more_promising(eliminated: "Rounds", whole: Whole, begin: Callable[[Reduced], "Rounds"]) -> Work["Rounds"]:
    """Eliminating defined variables helps a search, but may tangle the gates that a vtree could have followed."""
    steps = yield from eliminated.estimate()
    if steps <= eliminated.effort or not (formula := (yield from whole())):
        return eliminated
    with_gates = begin(formula)
    return with_gates if (yield from with_gates.estimate()) < _LEAST_GAIN * steps else eliminated
