"""What a count or compilation has found out so far, for other engines and the report of a limit.

It belongs to the thread.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from kcomp.base import limits


class Findings:
    """`searches` are weak references, so that a search that is dropped frees its memory."""

    def __init__(self) -> None:
        self.satisfiable: bool | None = None
        self.width: int | None = None
        self.conflicts_per_decision = 0.0  # of the latest search
        self.nodes: Callable[[], int] | None = None  # of the result so far, or for a count the decisions
        self.searches: list[Callable[[], Any]] = []


_held = threading.local()


def current() -> Findings:
    """Outside `gathered`, what is noted goes nowhere."""
    return getattr(_held, "findings", None) or Findings()


@contextmanager
def gathered() -> Iterator[Findings]:
    outer, _held.findings = getattr(_held, "findings", None), Findings()
    try:
        yield _held.findings
    finally:
        _held.findings = outer


def watch(search: object, width: int | None) -> bool:
    """Note a search and its dtree's width. True if a limit may stop it, and will then ask for its outline."""
    found = current()
    found.width = min((own for own in (width, found.width) if own is not None), default=None)
    if limits.current().are_set:
        import weakref

        found.searches.append(weakref.ref(search))
    return limits.current().are_set
