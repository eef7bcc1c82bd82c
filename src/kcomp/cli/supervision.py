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
from kcomp.cli import streams

_QUIET_SECONDS = 1.0
_WATCH_SECONDS = 0.02
_STOPS = (LimitError, KeyboardInterrupt, SystemExit)


class _Lazily:
    """Imports nothing until the run has taken a second."""

    def __init__(self, as_lines: bool) -> None:
        self._began, self._as_lines = time.monotonic(), as_lines
        self._reporter: Any = None

    def __call__(self, phase: str, done: float | None) -> None:
        if self._reporter is None and time.monotonic() - self._began > _QUIET_SECONDS:
            from kcomp.base.progress import Bar, LogLines, Reporter

            self._reporter = Reporter(LogLines(streams.tell) if self._as_lines else Bar(), self._began)
        if self._reporter:
            self._reporter(phase, done)

    def clear(self) -> None:
        if self._reporter and not self._as_lines:
            self._reporter.show.clear()


def clear_progress() -> None:
    """Call before printing, so that results do not land on the progress line."""
    progress = limits.current().progress
    if isinstance(progress, _Lazily):
        progress.clear()


@contextmanager
def ending_on_sigterm() -> Iterator[None]:
    """So that a queue's signal unwinds the work as Ctrl-C does, and what is unfinished is saved."""

    def end(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        raise SystemExit(128 + signal.SIGTERM)

    is_main = threading.current_thread() is threading.main_thread()
    previous = signal.signal(signal.SIGTERM, end) if is_main else None
    try:
        yield
    finally:
        if is_main:
            signal.signal(signal.SIGTERM, previous)


@contextmanager
def supervised(timeout: float | None, memory: str | None, as_lines: bool = False) -> Iterator[None]:
    """Progress is a bar on a terminal, or on request lines for a log."""
    progress = _Lazily(as_lines) if as_lines or sys.stderr.isatty() else None
    watched = (timeout, memory) != (None, None) and threading.current_thread() is threading.main_thread()
    with limits.limited(timeout, memory, progress, whole_process=True) as active:

        def watch(*_: object) -> None:
            # Kernels poll by themselves. This covers Python code, and waiting for input.
            if not isinstance(sys.exception(), _STOPS):  # whose report or checkpoint is then being made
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
