"""From a task to its goal. Each stage is for the formulas that outlast the one before."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from kcomp.compile import race
from kcomp.compile.attempt import Attempt, B, Follower, Goal, Part, Result, Rival, Task, slices_in
from kcomp.compile.choices import Chooser, StalledError, TakeoverError
from kcomp.compile.settings import Settings
from kcomp.simplify._reduced import Reduced
from kcomp.simplify.schedule import simplify

if TYPE_CHECKING:
    from kcomp.dtree.tree import Dtree

T = TypeVar("T")

# The opening search takes about as long as the costly simplifications would.
_OPENING_PER_LITERAL = 1e-4  # slices
_LEAST_OPENING = 0.1
_MOST_OPENING = 2
_NEAR_THE_END = 0.1  # with this much done in it, the search ends before they could pay


class Outcome(NamedTuple, Generic[T]):
    """`width` is that of the dtree that led the search."""

    result: T
    width: int


def reach(
    goal: Goal[B, Part, Result], task: Task, dtree: "Dtree | None", settings: Settings, beside: Sequence[Follower] = ()
) -> Outcome[Result] | None:
    """Simplify, choose a dtree, search, and make the result. None if there is no model."""
    if settings.scheduler is not None:
        from kcomp.base import cluster

        cluster.connect(settings.scheduler).close()  # a wrong address is an error however small the formula
    if dtree is not None:
        if not (formula := _simplified(goal, task, settings, (), beside)):
            return None
        attempt = _along(goal, formula, dtree, settings)
        attempt.rivals = beside
        return _finish(goal, attempt, settings)
    chooser = Chooser(task, settings, goal.builder)
    with suppress(TakeoverError):
        return _by_own_dtree(goal, task, settings, [chooser, *beside], beside)
    chooser.attempt.rivals = [*chooser.attempt.rivals, *beside]
    with suppress(StalledError):
        return _finish(goal, chooser.attempt, settings)
    del chooser
    return _by_own_dtree(goal, task, settings, beside, beside)


def _simplified(
    goal: Goal[B, Part, Result], task: Task, settings: Settings, rivals: Sequence[Rival], beside: Sequence[Follower]
) -> Reduced | None:
    def pause(steps: int) -> None:
        for rival in [*rivals] * slices_in(steps):
            rival.take_turn(math.inf)

    clauses, shown, weighted, gates = task
    formula = simplify(
        clauses, shown, settings.without, race.difficulty, counting=goal.counting, weighted=weighted, pause=pause
    )
    if formula and gates:
        from kcomp.simplify.deep import define

        define(formula, settings.without)  # this is sure to pay
    if formula:
        for follower in beside:
            follower.follow(formula)
    return formula


def _by_own_dtree(
    goal: Goal[B, Part, Result], task: Task, settings: Settings, rivals: Sequence[Rival], beside: Sequence[Follower]
) -> Outcome[Result] | None:
    if not (formula := _simplified(goal, task, settings, rivals, beside)):
        return None
    opening = race.Race(formula, settings, goal.builder, rivals)
    if not formula.census()[0] or _is_easy(opening.leader):
        return _finish(goal, opening.winner(), settings)
    width = opening.leader.lead.width
    del opening
    from kcomp.compile.elimination import Elimination, OvertakenError
    from kcomp.simplify.deep import deepen

    narrow, small = deepen(formula, settings.without, race.difficulty, counting=goal.counting, defining=goal.defining)
    try:
        if settings.uses("bottom-up") and small.census()[0]:
            rivals = [*rivals, Elimination(small, settings)]
            rivals[-1].take_turn(math.inf)
        return _finish(goal, race.Race(narrow, settings, goal.builder, rivals).winner(), settings)
    except OvertakenError as overtaken:
        nodes = overtaken.nodes
    return Outcome(goal.of_circuit(small, nodes), width)


def _is_easy(attempt: Attempt[B]) -> bool:
    slices = _OPENING_PER_LITERAL * attempt.problem.clauses.literal_count
    return attempt.glance(min(max(slices, _LEAST_OPENING), _MOST_OPENING)) >= _NEAR_THE_END


def _along(goal: Goal[B, Part, Result], formula: Reduced, dtree: "Dtree", settings: Settings) -> Attempt[B]:
    """The user's dtree speaks of the clauses as they are, so no more of them may change."""
    attempt = race.along(formula, dtree, settings, goal.builder)
    if not (goal.defining and formula.census()[0]) or _is_easy(attempt):
        return attempt
    from kcomp.simplify.deep import define

    del attempt
    define(formula, settings.without)
    return race.along(formula, dtree, settings, goal.builder)


def _finish(goal: Goal[B, Part, Result], attempt: Attempt[B], settings: Settings) -> Outcome[Result] | None:
    """On a cluster, a search is split only once it has outlasted one slice."""
    if attempt.run_until(math.inf if settings.scheduler is None else 1):
        return Outcome(goal.whole(attempt), attempt.lead.width) if attempt.search.has_models else None
    from kcomp.compile.cubes import in_parts

    return Outcome(in_parts(attempt, goal, settings), attempt.lead.width)
