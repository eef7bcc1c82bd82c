"""The time that a race has left, from what its engines expect."""

import bisect
import math
from typing import Any

from kcomp.base import scheduler

# An engine's first estimates are often millions of times too high, so only one within this many times the time so far
# is passed on.
_MOST_AHEAD = 10


class Forecast:
    def __init__(self) -> None:
        self._history: dict[str, list[tuple[float, float]]] = {}  # by engine: its slices at each time

    def at(self, seconds: float) -> tuple[str | None, float | None]:
        """The engine that seems nearest to its end, and the seconds until then. Neither outside a race."""
        left = [(self._seconds_left(engine, seconds), -engine.steps, engine.name) for engine in scheduler.racing()]
        if not left:
            return None, None
        least, _, name = min(left)
        return name, least if 0 < least < math.inf else None

    def _seconds_left(self, engine: scheduler.Engine[Any], seconds: float) -> float:
        """At the pace that it has had in the later half of the run, with the other engines beside it."""
        history = self._history.setdefault(engine.path, [])
        if not history or seconds > 1.01 * history[-1][0]:
            history.append((seconds, engine.slices))
        then, before = history[max(bisect.bisect(history, (seconds / 2,)) - 1, 0)]
        left = engine.slices_left * (seconds - then) / (engine.slices - before) if engine.slices > before else math.inf
        return left if left <= _MOST_AHEAD * seconds else math.inf
