"""What an engine calls so that its work outlasts the process. Without a checkpoint, all of it does nothing.

An engine's state is a sequence of pieces, in a slot that is named by its place in the races. `keeping.py` writes them.
"""

import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Protocol, TypeVar

T = TypeVar("T")

Pieces = Iterator[Any]


class Resumable(Protocol):
    def saved(self) -> Pieces:
        """Called between turns, and also after an exception that may have come at any point."""


class Keeper:
    """`path` names the engine whose turn it is, within those around it."""

    is_active = False

    def __init__(self) -> None:
        self.path = ""
        self.efforts: dict[str, tuple[int, float]] = {}  # by path: an engine's steps, and its estimate

    def claim(self, name: str) -> Pieces | None:
        """What an earlier run saved in this slot."""
        return None

    def keep(self, name: str, holder: Resumable) -> None:
        """Fill this slot from the holder, for as long as that lives."""

    def remember(self, name: str, value: object) -> None:
        """Fill this slot with the value as it is now."""

    def seal(self, holder: Resumable, has_won: bool = False, is_brief: bool = False) -> None:
        """Call before a last step that uses the holder's state up. Its slot then stays as it was last written.

        If it `has_won` for certain, the other holders are no longer saved. A step `is_brief` if `reached` soon follows.
        """

    def reached(self, name: str, pieces: Callable[[], Iterable[Any]], size: int) -> None:
        """Call between the steps after the races. If a save is due, these pieces, of about `size` bytes, are all."""

    def pause(self) -> None:
        """Call between turns. It saves if that is due."""

    def pin(self, error: BaseException) -> None:
        """Keep every holder alive while this error ends the races."""

    def stop(self) -> None:
        """Save for the last time."""

    def unbroken(self) -> AbstractContextManager[None]:
        """A short block that the time limit and signals wait for, since its state can be saved only at its end."""
        return nullcontext()


class _Current(threading.local):
    def __init__(self) -> None:
        self.keeper = Keeper()


_current = _Current()


def current() -> Keeper:
    return _current.keeper


def adopt(keeper: Keeper) -> None:
    _current.keeper = keeper


def once(name: str, make: Callable[[], T]) -> T:
    """Make a value, unless an earlier run has."""
    if pieces := current().claim(name):
        return next(pieces)  # type: ignore[no-any-return]
    current().remember(name, value := make())
    return value


def worked_once(name: str, work: Generator[Any, Any, T]) -> Generator[Any, Any, T]:
    """As `once`, for an engine's work."""
    if pieces := current().claim(name):
        return next(pieces)  # type: ignore[no-any-return]
    current().remember(name, value := (yield from work))
    return value
