"""What is known of a run that is under way, and showing that as a bar or as lines."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from kcomp.base import findings, limits
from kcomp.base.forecast import Forecast

_SECONDS_PER_REPORT = 0.25
_FIRST_LINE, _LONGEST_SILENCE = 1.0, 60.0  # seconds. Each gap between lines is twice the one before


class Progress(NamedTuple):
    """`stage` is what is being done, and `engine` the one that seems nearest to its end. What is unknown is None.

    `nodes` are those made so far, or for a count its decisions. `done` is a share from 0 to 1. It and `seconds_left`
    are rough: they may be off by several times, and may go back.
    """

    stage: str
    engine: str | None
    seconds: float
    nodes: int | None
    memory_mb: int
    done: float | None
    seconds_left: float | None

    def __str__(self) -> str:
        facts = [self.engine, self.nodes and f"{self.nodes:,} nodes", f"{self.memory_mb} MB"]
        left = "" if self.seconds_left is None else f", about {_roughly(self.seconds_left)} left"
        return f"{self.seconds:.0f} s: {self.stage} ({', '.join(map(str, filter(None, facts)))}){left}"


def _roughly(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{float(f'{seconds / length:.2g}'):,.0f} {unit}"
    return f"{math.ceil(seconds)} s"


class Reporter:
    """Turns the kernels' many reports into a few of `Progress`."""

    def __init__(self, show: Callable[[Progress], object], began: float) -> None:
        self.show, self._began, self._due, self._forecast = show, began, 0.0, Forecast()
        self._phase, self._first_done = "", (0.0, 0.0)  # when this phase first told its share, and that share

    def __call__(self, phase: str, done: float | None) -> None:
        if (seconds := time.monotonic() - self._began) < self._due:
            return
        self._due = seconds + _SECONDS_PER_REPORT
        engine, left = self._forecast.at(seconds)
        if engine:
            done = None if left is None else seconds / (seconds + left)
        elif done is not None:
            left = self._by_share(phase, seconds, done)
        nodes = findings.current().nodes
        self.show(
            Progress(phase, engine, seconds, nodes() if nodes else None, limits.resident_bytes() >> 20, done, left)
        )

    def _by_share(self, phase: str, seconds: float, done: float) -> float | None:
        """For work that knows how much of it is done. A phase may start with a count, as in "3 of 9 files"."""
        if (kind := phase.lstrip("0123456789")) != self._phase or done < self._first_done[1]:
            self._phase, self._first_done = kind, (seconds, done)
        since, before = self._first_done
        return (seconds - since) * (1 - done) / (done - before) if done > before else None


class Bar:
    """On standard error. It leaves nothing behind."""

    def __init__(self) -> None:
        self._bar: Any = None

    def __call__(self, progress: Progress) -> None:
        if self._bar is None:
            from tqdm import tqdm

            tqdm.monitor_interval = 0
            self._bar = tqdm(total=1, leave=False, miniters=0, bar_format="{desc}", file=sys.stderr)
        self._bar.bar_format = "{desc}" if progress.done is None else "{percentage:3.0f}% |{bar:10}| {desc}"
        self._bar.set_description_str(str(progress), refresh=False)
        self._bar.n = min(progress.done or 0, 1)
        self._bar.refresh()

    def clear(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None


class LogLines:
    def __init__(self, write: Callable[[str], None]) -> None:
        self._write, self._due = write, _FIRST_LINE

    def __call__(self, progress: Progress) -> None:
        if progress.seconds >= self._due:
            self._due = progress.seconds + min(progress.seconds, _LONGEST_SILENCE)
            self._write(f"progress: {progress}")


@contextmanager
def reported(show: bool | Callable[[Progress], object]) -> Iterator[None]:
    bar = Bar()
    try:
        with limits.limited(progress=Reporter(show if callable(show) else bar, time.monotonic())):
            yield
    finally:
        bar.clear()
