"""The argument `progress=`. It is a module of its own so that a call without it imports nothing more."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from kcomp.base.errors import UsageError, kind_of

Watcher = bool | Callable[[Any], object] | None
"""True for a bar, or a function of a `Progress`."""


def watched(progress: Watcher) -> AbstractContextManager[None]:
    if progress is False or progress is None:
        return nullcontext()
    if progress is not True and not callable(progress):
        raise UsageError(f"progress must be True, or a function of a kcomp.Progress, not {kind_of(progress)}")
    from kcomp.base.progress import reported

    return reported(progress)
