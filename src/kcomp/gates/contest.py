"""A race of variable orders. All build the same gates in the same sequence, so their costs so far can be compared."""

import os
from collections.abc import Iterable

from kcomp.base import limits, scheduler, stats
from kcomp.base.errors import MemoryLimitError
from kcomp.base.scheduler import STEP_COST, Work
from kcomp.gates.attempt import Attempt, Schedule
from kcomp.gates.orders import first_order, other_orders

_FIRST_ALONE = 300_000  # steps for the first order, since most gates need no more,
_STEPS_PER_EDGE = 300  # beside what any order takes
_ORDER_STEPS_PER_EDGE = 600  # to find another
_TRIAL = 300_000  # steps that each order gets,
_RIVALS_SHARE = 0.3  # and later of the leader's, if it does as well
_SIFTING_AFTER = 15_000_000  # steps of the leader
_SIFTING_SHARE = 0.6
_TURN, _SHORTEST_TURN, _LONGEST_TURN = 0.15, 100_000, 2_000_000  # a share of the steps so far, within limits
_BYTES_PER_NODE = 80  # with its share of the tables, at their fullest
_MOST_OF_MACHINE = 0.6


def built(schedule: Schedule, seed: int = 0, hints: Iterable[list[int]] = ()) -> Work[Attempt]:
    """The first attempt to finish. `hints` are more orders to try."""
    with _Contest(schedule, first_order(schedule.gates, schedule.roots)) as contest:
        if winner := (yield from contest.until(_FIRST_ALONE)):
            return winner
        for order in (*hints, *other_orders(schedule.gates, schedule.roots, seed)):
            contest.rivals.append(schedule.begin(order))
            stats.add({"gate_orders_tried": 1})
            yield STEP_COST * _ORDER_STEPS_PER_EDGE * schedule.edges
        if winner := (yield from contest.until(_SIFTING_AFTER)):
            return winner
        contest.sifters.append(schedule.begin(contest.rivals[0].inputs, sifting=True))
        return (yield from contest.to_the_end())


def built_under(schedule: Schedule, order: list[int], sifting: bool = False) -> Work[Attempt]:
    with _Contest(schedule, order, sifting) as contest:
        return (yield from contest.to_the_end())


class _Contest:
    """The first of `rivals` leads. One that sifts pays early for what it gains late, so it is not ranked with them."""

    def __init__(self, schedule: Schedule, order: list[int], sifting: bool = False) -> None:
        self.rivals, self.sifters = [schedule.begin(order, sifting)], list[Attempt]()
        self._least = _STEPS_PER_EDGE * schedule.edges

    def __enter__(self) -> "_Contest":
        return self

    def __exit__(self, *_: object) -> None:
        for own in (*self.rivals, *self.sifters):
            own.abandon()

    def until(self, steps: int) -> Work[Attempt | None]:
        """The winner, if there is one before the leader has taken these steps."""
        while self.rivals[0].steps < steps + self._least:
            if winner := (yield from self._turn()):
                return winner
        return None

    def to_the_end(self) -> Work[Attempt]:
        while not (winner := (yield from self._turn())):
            self._make_room()
        return winner

    def _turn(self) -> Work[Attempt | None]:
        own = self._next()
        before = own.steps
        has_finished = own.advance(min(max(_TURN * before, _SHORTEST_TURN), _LONGEST_TURN))
        self.rivals = sorted(self.rivals, key=self._lag)
        yield STEP_COST * (own.steps - before), STEP_COST * self.rivals[0].steps_left / scheduler.SLICE
        return own if has_finished else None

    def _next(self) -> Attempt:
        leader, *others = self.rivals
        for rank, own in enumerate(others, 1):
            if own.steps < max(_TRIAL + self._least, _RIVALS_SHARE * leader.steps / rank / self._lag(own)):
                return own
        return next((own for own in self.sifters if own.steps < _SIFTING_SHARE * leader.steps), leader)

    def _lag(self, own: Attempt) -> float:
        """The most times as long as another order that it has taken, to get as far as both have."""
        return max(_slowdown(own, other) for other in self.rivals)

    def _make_room(self) -> None:
        """Drop the rivals that are furthest behind."""
        machine = _MOST_OF_MACHINE * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        held = _BYTES_PER_NODE * sum(own.nodes for own in (*self.rivals, *self.sifters))
        if held > min(scheduler.available_memory() + held * (limits.current().ceiling < machine) / 2, machine):
            if not (group := self.rivals if len(self.rivals) > 1 or self.sifters else None):
                raise MemoryLimitError("memory limit reached")
            group.pop().abandon()
            if not self.rivals:
                self.rivals, self.sifters = self.sifters, []


def _slowdown(own: Attempt, other: Attempt) -> float:
    """Up to the last operation that both have finished, or to the next if that is already known to be worse."""
    done = min(len(own.history), len(other.history))
    so_far = own.history[done - 1] / other.history[done - 1] if done else 1
    if len(own.history) < len(other.history):
        return max(so_far, own.steps / other.history[done])
    return min(so_far, own.history[done] / (other.steps + 1)) if len(own.history) > done else so_far
