"""Time and memory limits, and progress reports.

Limits belong to the running thread rather than to a call, so every phase obeys them without
passing them along. Kernels reach them through `_poll.Poller`.
"""

import math
import resource
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sized
from contextlib import contextmanager

from kcomp.base.errors import MemoryLimitError, TimeLimitError
from kcomp.base.options import MEMORY, TIMEOUT

Listener = Callable[[str, float | None], None]
"""Receives the current phase and, where known, the share of it that is done."""

_FEW_VARIABLES = 100_000
_BYTES_PER_VARIABLE = 80


def resident_bytes() -> int:
    try:
        with open("/proc/self/statm", "rb") as statm:
            return int(statm.read().split()[1]) * resource.getpagesize()
    except OSError:
        return peak_bytes()


def peak_bytes(process: int | None = None) -> int:
    """The most that a process has held, by default this one; 0 for another where that is unknown."""
    try:
        with open(f"/proc/{process or 'self'}/status") as status:
            return next((int(line.split()[1]) << 10 for line in status if line.startswith("VmHWM")), 0)
    except OSError:
        peak = 0 if process else resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak if sys.platform == "darwin" else peak << 10


class Limits:
    """A deadline, a ceiling on the process's resident memory, and where to report progress."""

    def __init__(self, deadline: float = math.inf, ceiling: float = math.inf, progress: Listener | None = None) -> None:
        self.deadline = deadline
        self.ceiling = ceiling
        self.progress = progress

    @property
    def are_set(self) -> bool:
        return min(self.deadline, self.ceiling) < math.inf

    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def bytes_left(self) -> float:
        return self.ceiling if self.ceiling == math.inf else self.ceiling - resident_bytes()

    def check(self, needed: int = 0) -> None:
        """Raise if time is up, or if `needed` more bytes would pass the ceiling."""
        if self.seconds_left() < 0:
            raise TimeLimitError("time limit reached")
        if self.bytes_left() < needed:
            raise MemoryLimitError("memory limit reached")

    def report(self, phase: str, done: float | None = None) -> None:
        if self.progress:
            self.progress(phase, done)


class _Current(threading.local):
    limits = Limits()


_current = _Current()


def current() -> Limits:
    return _current.limits


def reserve_for_each(variables: Sized) -> None:
    """Before one long step that makes an object or two for each, and that no limit could interrupt."""
    if len(variables) > _FEW_VARIABLES:
        current().check(_BYTES_PER_VARIABLE * len(variables))


def adopt(limits: Limits) -> None:
    """Put a new thread under limits that another thread can tighten."""
    _current.limits = limits


@contextmanager
def limited(
    timeout: float | None = None,
    memory: int | str | None = None,
    progress: Listener | None = None,
    *,
    whole_process: bool = False,
) -> Iterator[Limits]:
    """Tighten this thread's limits for a block.

    `memory` counts from what the process holds now, so that a large host program can still set a
    small limit. With `whole_process` it counts from zero.
    """
    outer = current()
    inner = Limits(outer.deadline, outer.ceiling, progress or outer.progress)
    if timeout is not None:
        inner.deadline = min(outer.deadline, time.monotonic() + TIMEOUT.checked(timeout))
    if memory is not None:
        held = 0 if whole_process else resident_bytes()
        inner.ceiling = min(outer.ceiling, held + MEMORY.checked(memory))
    _current.limits = inner
    try:
        yield inner
    except MemoryError:
        raise MemoryLimitError("out of memory") from None
    finally:
        _current.limits = outer
