"""What a run did and what each part cost, for `--stats`. Outside `gathered`, nothing is recorded."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from kcomp.base import limits


class Stats:
    """`seconds` gives each moment to one stage or engine, the innermost."""

    def __init__(self) -> None:
        self.stage, self.since, self.seconds = "other", time.perf_counter(), dict[str, float]()
        self.engines: dict[str, dict[str, Any]] = {}
        self.counts, self.is_told = Counter[str](), False
        self.lists: dict[str, list[Mapping[str, object]]] = {}

    def facts(self) -> dict[str, Any]:
        enter(self.stage)
        self.is_told = True
        seconds = {stage: round(own, 3) for stage, own in self.seconds.items()}
        peak = round(limits.peak_bytes() / (1 << 20), 1)
        return {"seconds": seconds, "engines": self.engines, **self.lists, **self.counts, "peak_mb": peak}


class _Current(threading.local):
    stats: Stats | None = None


_current = _Current()


def current() -> Stats | None:
    return _current.stats


@contextmanager
def gathered() -> Iterator[Stats]:
    outer, _current.stats = _current.stats, Stats()
    try:
        yield _current.stats
    finally:
        _current.stats = outer


def enter(name: str) -> str:
    """Give the time from now on to this stage, and return the one before."""
    if (stats := _current.stats) is None:
        return name
    now, before = time.perf_counter(), stats.stage
    stats.seconds[before] = stats.seconds.get(before, 0) + now - stats.since
    stats.stage, stats.since = name, now
    return before


@contextmanager
def stage(name: str) -> Iterator[None]:
    before = enter(name)
    try:
        yield
    finally:
        enter(before)


def note_engine(name: str, steps: int, outcome: str) -> None:
    """An engine that runs several times has the sum of its steps, and its last outcome."""
    if stats := _current.stats:
        stats.engines[name] = {"steps": steps + stats.engines.get(name, {}).get("steps", 0), "outcome": outcome}


def add(counts: Mapping[str, int]) -> None:
    if stats := _current.stats:
        stats.counts.update(counts)


def append(name: str, entry: Callable[[], Mapping[str, object]]) -> None:
    """Add to a list. The entry is worked out only if it is wanted."""
    if stats := _current.stats:
        stats.lists.setdefault(name, []).append(entry())
