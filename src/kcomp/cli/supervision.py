"""Limits and progress for a whole command."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from kcomp.base import limits
from kcomp.base.errors import LimitError

_QUIET_SECONDS = 1.0
_WATCH_SECONDS = 0.02


class ProgressLine:
    """Appears once a run has taken a second, and leaves nothing behind."""

    def __init__(self) -> None:
        self.started = time.monotonic()
        self.bar: Any = None

    def __call__(self, phase: str, done: float | None) -> None:
        if self.bar is None:
            if time.monotonic() - self.started < _QUIET_SECONDS:
                return
            from tqdm import tqdm

            tqdm.monitor_interval = 0
            self.bar = tqdm(total=1, leave=False, miniters=0, bar_format="{desc}")
        facts = f"{time.monotonic() - self.started:.0f} s, {limits.resident_bytes() >> 20} MB"
        self.bar.bar_format = "{desc}" if done is None else "{desc} {percentage:3.0f}% |{bar:30}|"
        self.bar.set_description_str(f"{phase} ({facts})", refresh=False)
        self.bar.n = min(done or 0, 1)
        self.bar.update(0)

    def clear(self) -> None:
        if self.bar is not None:
            self.bar.close()
            self.bar = None


def clear_progress() -> None:
    """Call before printing, so that results do not land on the progress line."""
    progress = limits.current().progress
    if isinstance(progress, ProgressLine):
        progress.clear()


@contextmanager
def supervised(timeout: float | None, memory: str | None) -> Iterator[None]:
    progress = ProgressLine() if sys.stderr.isatty() else None
    watched = (timeout, memory) != (None, None) and threading.current_thread() is threading.main_thread()
    with limits.limited(timeout, memory, progress, whole_process=True) as active:

        def watch(*_: object) -> None:
            # Kernels poll by themselves. This covers Python code, and waiting for input.
            if not isinstance(sys.exception(), LimitError):  # whose report is then being made
                active.check()
            signal.setitimer(signal.ITIMER_REAL, _WATCH_SECONDS)

        def unraisable(event: Any) -> None:
            # Python drops an exception raised inside a finaliser, so raise it again a moment later.
            if isinstance(event.exc_value, LimitError):
                signal.setitimer(signal.ITIMER_REAL, _WATCH_SECONDS)
            else:
                report(event)

        report = sys.unraisablehook
        previous = signal.signal(signal.SIGALRM, watch) if watched else None
        try:
            if watched:
                sys.unraisablehook = unraisable
                watch()
            yield
        finally:
            if watched:
                signal.signal(signal.SIGALRM, signal.SIG_IGN)
                signal.setitimer(signal.ITIMER_REAL, 0)
                signal.signal(signal.SIGALRM, previous)
                sys.unraisablehook = report
            clear_progress()
