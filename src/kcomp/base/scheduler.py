"""Sharing out steps and memory among engines that work on one problem.

An engine is a generator. It is sent the steps that it may spend, yields those that it did spend, and returns its
result. Effort is counted in steps and never in seconds, so one input always gives one output.
"""

import math
import os
import resource
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Generic, TypeVar

from kcomp.base import checkpoints, limits, stats
from kcomp.base._poll import UNBOUNDED, OutOfEffortError, Poller
from kcomp.base.errors import MemoryLimitError

T = TypeVar("T")

SLICE = 10_000_000  # steps between looks at a search's progress: a few hundredths of a second
LEAST_ALLOWANCE = 1_000_000  # steps for one operation on diagrams; a longer run allows as much as it has taken
STEP_COST = 3  # most steps in a diagram miss the processor's cache

_LONGEST_TURN = 100  # slices that one unbroken turn counts for
_USABLE_MEMORY = 0.85  # the rest is for learnt clauses, stacks and the allocator's waste
_RESERVE = 3 << 20  # the allocator keeps the small tables that a cache outgrows
_GRAIN = 4 << 20

Work = Generator[int | tuple[int, float], float, T]
"""Yields the steps of each turn, or those and an estimate of the slices that are left."""


class GaveUpError(Exception):
    """An engine leaves the problem to the others."""


class _Turn(threading.local):
    memory = 1.0  # the share of the engine whose turn it is

    def __init__(self) -> None:
        self.races: list[tuple[Engine[Any], ...]] = []


_turn = _Turn()


class Engine(Generic[T]):
    """One way to a result, and its terms in a race.

    It gets `share` steps for each of the leader's, and starts as if that had taken `head_start` already. A function
    is asked for the share at each turn, with this engine and the leader. The leader leaves it `memory`, a share of
    what is available. It gives up after any turn at which `gives_up` holds. If its work `resumes` from a checkpoint, so
    does the count of its steps.
    """

    result: T

    def __init__(
        self,
        name: str,
        work: Work[T],
        share: "float | Callable[[Engine[Any], Engine[Any]], float]" = 1,
        *,
        head_start: int = 0,
        memory: float = 0,
        gives_up: "Callable[[Engine[Any]], bool] | None" = None,
        resumes: bool = False,
    ) -> None:
        self.name, self.work, self.share, self.memory, self.gives_up = name, work, share, memory, gives_up
        self.steps, self.slices_left, self.state = 0, math.inf, "waiting"
        self._head_start, self._credit, self._stage = head_start, 0.0, name
        self._keeper, self._resumes = checkpoints.current(), resumes
        self.path = f"{self._keeper.path}/{name}"
        if resumes:
            self.steps, self.slices_left = self._keeper.efforts.get(self.path, (0, math.inf))

    @property
    def slices(self) -> float:
        return self.steps / SLICE

    def turn(self, allowance: float, memory: float) -> int:
        """Resume the work once, and return the steps that it took."""
        outer_memory, outer_stage, steps = _turn.memory, stats.enter(self._stage), 0
        outer_path = self._keeper.path
        try:
            _turn.memory, self._keeper.path = _turn.memory * memory, self.path
            report = next(self.work) if self.state == "waiting" else self.work.send(allowance)
            steps, self.slices_left = report if isinstance(report, tuple) else (report, math.inf)
            self.steps, self.state = self.steps + steps, "running"
            if self._resumes and self._keeper.is_active:
                self._keeper.efforts[self.path] = self.steps, self.slices_left
        except StopIteration as end:
            self.result, self.state = end.value, "finished"
        except GaveUpError:
            self.state = "gave up"
        finally:
            _turn.memory, self._keeper.path, self._stage = outer_memory, outer_path, stats.enter(outer_stage)
        if self.gives_up and self.state == "running" and self.gives_up(self):
            self.stop("gave up")
        return steps

    def follow(self, leader: "Engine[Any]", steps: int) -> None:
        """Spend this engine's share of the leader's `steps`. What it overspends comes off its next turns."""
        if steps := steps + self._head_start:
            self._credit += steps * (self.share(self, leader) if callable(self.share) else self.share)
        self._head_start = 0
        while self._credit > 0 and self.state in ("waiting", "running"):
            self._keeper.pause()
            self._credit -= self.turn(self._credit, self.memory or 1)

    def stop(self, state: str = "stopped") -> None:
        """End the work, which frees its memory and its threads."""
        outer_stage = stats.enter(self._stage)
        self.work.close()
        stats.enter(outer_stage)
        self.state = state if self.state == "running" else self.state


def race(*engines: Engine[Any]) -> Work[Any]:
    """The result of the first engine to finish.

    The first leads: it takes a turn, and then each of the others gets its share. If it gives up the next one leads,
    so an engine with a share of 0 is a fallback. A race yields its leader's progress, and so can be an engine's work.
    """
    (leader, *others), steps, races = engines, 0, _turn.races
    races.append(engines)
    try:
        while True:
            for engine in others:
                engine.follow(leader, steps)
                if engine.state == "finished":
                    return engine.result
            others = [engine for engine in others if engine.state != "gave up"]
            limits.current().check()
            checkpoints.current().pause()
            steps = leader.turn(SLICE, 1 - sum(engine.memory for engine in others))
            if leader.state == "finished":
                return leader.result
            if leader.state != "gave up":
                yield steps, leader.slices_left
            elif others:
                leader = others.pop(0)
            else:
                raise GaveUpError
    except BaseException as error:
        checkpoints.current().pin(error)
        # The traceback then holds the leader's search, from which the report of a limit takes its bounds.
        if isinstance(error, Exception):
            with suppress(GaveUpError):
                leader.work.throw(error)
        raise
    finally:
        races.remove(engines)
        for engine in engines:
            engine.stop()
            if engine.state != "waiting":
                stats.note_engine(engine.name, engine.steps, engine.state)


def racing() -> list[Engine[Any]]:
    """The engines that are under way on this thread. Of one that is itself a race, only those within."""
    engines = [engine for own in _turn.races for engine in own if engine.state in ("waiting", "running")]
    return [own for own in engines if not any(other.path.startswith(f"{own.path}/") for other in engines)]


def finished(work: Work[T]) -> T:
    """Run some work to its end, with nothing beside it."""
    try:
        next(work)
        while True:
            work.send(SLICE)
    except StopIteration as end:
        result: T = end.value
        return result
    except BaseException as error:
        work.throw(error)  # a signal between two turns must stop the work's threads too
        raise


def while_it_fits(work: Work[T]) -> Work[T]:
    """The same work, which gives up when memory runs out."""
    try:
        return (yield from work)
    except MemoryLimitError:
        raise GaveUpError from None


def metered(work: Generator[Any, Any, T], poller: Poller, slices_left: Callable[[], float]) -> Work[T]:
    """The same work, which yields the poller's steps and this estimate in place of its own."""
    before = poller.steps
    try:
        while True:
            next(work)
            yield poller.steps - before, slices_left()
            before = poller.steps
    except StopIteration as end:
        result: T = end.value
        return result


def retried(poller: Poller, operation: Callable[[], T], between: Callable[[], None] = lambda: None) -> Work[T]:
    """Work for one operation on diagrams. If it runs long it is dropped, and tried again later with more steps."""
    results: list[T] = []
    while not results:
        start = poller.steps
        between()
        with at_most(poller, poller.steps + LEAST_ALLOWANCE):
            results.append(operation())
        yield STEP_COST * (poller.steps - start)
    return results[0]


@contextmanager
def at_most(poller: Poller, steps: float) -> Iterator[None]:
    """A block that is left early if a kernel that cannot be resumed takes more than these steps."""
    poller.give_up_at = poller.steps + int(steps) + 1
    try:
        with suppress(OutOfEffortError):
            yield
    finally:
        poller.give_up_at = 0


def slices_in(steps: int) -> int:
    return min(max(steps // SLICE, 1), _LONGEST_TURN)


def available_memory() -> int:
    """Bytes for the engine whose turn it is, rounded so that noise in the process size changes nothing."""
    room = min(_USABLE_MEMORY * limits.current().bytes_left() - _RESERVE, UNBOUNDED)
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        room = min(room, address_space / 2)
    if _turn.memory < 1:  # even without a limit, no engine in a race may fill the machine
        room = min(room, os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return int(_turn.memory * max(_GRAIN // 4, int(room) // _GRAIN * _GRAIN))
