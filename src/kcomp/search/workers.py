"""One search on several threads, which share its cache, its circuit and their best learnt clauses.

The first search goes on just as it would alone. A thread with nothing to do takes the highest second
branch that another has not begun, so the circuit has the decisions that one thread would have made.
Kernels release the GIL, and come back every millisecond or so to see who is waiting.
"""

import itertools
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial

from kcomp.base import limits
from kcomp.base.threads import in_background
from kcomp.cnf._clauses import Clauses
from kcomp.search._exhaustive import Branch, Exhaustive

_TURN = 200_000  # steps between looks at the other threads
_LEAST_STEPS = 50_000  # a branch whose sibling has taken fewer is not worth handing over
_TURNS_PER_REPORT = 25  # a report reads the whole stack of components
_NAP_SECONDS = 0.004  # between looks at the limits and the first search, while waiting
_STEPS_PER_NAP = 1_000_000


class Workers:
    """The calling thread runs the `first` search, and each of the `others` gets a thread."""

    def __init__(self, first: Exhaustive, others: Sequence[Exhaustive]) -> None:
        for search in others:
            search.share(first)
        self._searches, self._first = [first, *others], first
        self._learnt = Clauses()
        self._changed = threading.Condition()
        self._waiting: set[Exhaustive] = set()
        self._handed: dict[Exhaustive, Branch] = {}
        self._progress = dict.fromkeys(self._searches, 0.0)
        self._check: Callable[[], None] = lambda: None
        self._naps = self._handovers = 0
        self._first_in_use = threading.Lock()
        self._working = self._away = self.finished = False

    @property
    def steps(self) -> int:
        """With those that waiting threads could have taken, since other engines get their share of these too."""
        return sum(search.steps for search in self._searches) + _STEPS_PER_NAP * self._naps

    @property
    def done(self) -> float:
        return min(sum(self._progress.values()), 1)

    def counters(self) -> dict[str, int]:
        return sum((Counter(search.counters()) for search in self._searches), Counter(handovers=self._handovers))

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """The other threads run only within this block, and go on in the next from where they stopped."""
        self._working = True
        with in_background([partial(self._help, search) for search in self._searches[1:]], self._stop) as self._check:
            yield

    def holding_first(self) -> AbstractContextManager[object]:
        """A block in which no idle thread runs the first search."""
        return self._first_in_use

    def _stop(self) -> None:
        with self._changed:
            self._working = False
            self._changed.notify_all()

    def run(self, until: int, look: Callable[[], None]) -> bool:
        """Until all threads together have taken this many steps.

        Between calls, an idle thread runs the first search, so only `look` may read that.
        """
        self._away = False
        with self._first_in_use:
            while not self.finished:
                self.finished = self._turn(self._first)
                self._check()
                if self.steps >= until:
                    break
            self._progress[self._first] = self._first.done
            look()
        self._away = True
        return self.finished

    def _help(self, search: Exhaustive, wait_for_core: Callable[[], object]) -> None:
        for turn in itertools.count():
            wait_for_core()
            if self.finished or not self._working:
                return
            search.memory = self._first.memory
            if self._away and _is_stuck(search) and search not in self._handed and self._first_in_use.acquire(False):
                try:
                    self.finished = self.finished or self._turn(self._first)
                finally:
                    self._first_in_use.release()
                continue
            self._turn(search)
            if search.halted or turn % _TURNS_PER_REPORT == 0:
                self._progress[search] = search.done

    def _turn(self, search: Exhaustive) -> bool:
        if _is_stuck(search) or search in self._handed:
            with self._changed:
                if search not in self._handed and _is_stuck(search) and self._working:
                    self._waiting.add(search)
                    woken = self._changed.wait(_NAP_SECONDS)
                    self._naps += not woken
                    self._waiting.discard(search)
                branch = self._handed.pop(search, None)
            limits.current().check()
            if branch:
                search.take(branch)
        search.trade(self._learnt)
        finished = search.run(_TURN)
        if self._waiting or search.halted:
            with self._changed:
                self._hand_out(search)
        return finished

    def _hand_out(self, giver: Exhaustive) -> None:
        for other in list(self._waiting):
            depth = _depth_within(other, giver)
            branch = None if depth is None else giver.give(depth, _LEAST_STEPS)
            if branch:
                self._handed[other], self._handovers = branch, self._handovers + 1
            if branch or not _is_stuck(other):
                self._waiting.remove(other)
                self._changed.notify_all()


def _is_stuck(search: Exhaustive) -> bool:
    return search.halted and not (search.awaited and search.awaited.finished)


def _depth_within(waiting: Exhaustive, giver: Exhaustive) -> int | None:
    """The depth below which the giver's branches are part of what is awaited, or None if none are."""
    branch = waiting.awaited
    if branch is None:
        return 0
    while branch and branch.taker:
        # In this order: a taker that finishes goes back to awaiting something outside the branch.
        inner = branch.taker.awaited
        if branch.finished:
            break
        if branch.taker is giver:
            return branch.depth
        branch = inner
    return None
