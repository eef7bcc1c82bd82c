"""Shrinking the circuit that has won. For a large one this takes long, so a checkpoint follows it round by round."""

from collections.abc import Callable

from kcomp.base import checkpoints, stats
from kcomp.compile.circuit_goal import CircuitGoal
from kcomp.ddnnf._factor import FactoringRounds
from kcomp.queries._nodes import Nodes
from kcomp.search.goal import Outcome

_SLOT = "finishing"
_BYTES_PER_NODE, _BYTES_PER_EDGE = 9, 4


def finished(goal: CircuitGoal, reach: Callable[[], Outcome[Nodes] | None]) -> Outcome[Nodes] | None:
    """`goal` leaves shrinking for later, and `reach` runs the engines towards it."""
    keeper, rounds = checkpoints.current(), None
    if pieces := keeper.claim(_SLOT):
        with stats.stage("checkpoints"):
            facts, nodes = next(pieces), Nodes.resumed(next(pieces))
            rounds = (state := next(pieces)) and FactoringRounds.resumed(nodes, state)
    elif outcome := reach():
        nodes, *facts = outcome
        rounds = FactoringRounds(nodes) if goal.is_shrinking_owed and goal.shrinks(nodes) else None
    else:
        return None

    def reached() -> None:
        size = _BYTES_PER_NODE * len(nodes) + _BYTES_PER_EDGE * nodes.edges
        keeper.reached(_SLOT, lambda: [facts, nodes.saved(), rounds and rounds.saved()], size)

    if not pieces:
        reached()
    if rounds:
        with stats.stage("finishing"):
            while rounds.next_round(goal.threads):
                reached()
            reached()
            nodes, rounds = rounds.circuit(), None
        reached()
    return Outcome(nodes, *facts)
