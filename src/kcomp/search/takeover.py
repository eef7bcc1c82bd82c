"""A search of another kind, which has begun beside the main one and is to replace it."""

from collections.abc import Callable
from typing import Any

from kcomp.base.checkpoints import Pieces
from kcomp.base.scheduler import Engine
from kcomp.search.run import Run

_OVERDUE = 2  # times its estimate, after which it gives up
_STALLED = 20  # if it needs this many times more again


class Takeover:
    """It will finish sooner than the other, if it needs about `slices` more."""

    def __init__(self, run: Run[Any], slices: float) -> None:
        self.run, self.slices = run, slices

    def saved(self) -> Pieces:
        yield self.slices
        yield from self.run.saved()

    def stall_test(self) -> Callable[[Engine[Any]], bool]:
        overdue = _OVERDUE * self.slices
        return lambda engine: engine.slices > overdue and engine.slices_left > _STALLED * engine.slices
