"""The files that a command has read, so that it writes over none of them."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import IO

from kcomp.base.errors import UsageError

_names: ContextVar[dict[tuple[int, int], str] | None] = ContextVar("sources", default=None)


@contextmanager
def protected() -> Iterator[None]:
    token = _names.set({})
    try:
        yield
    finally:
        _names.reset(token)


def note(file: IO[bytes], name: str) -> None:
    """Files go by device and inode, so that a link or another spelling of the path is no way round."""
    names = _names.get()
    with suppress(OSError):  # a stream without a descriptor
        if names is not None and stat.S_ISREG((status := os.fstat(file.fileno())).st_mode):
            names[status.st_dev, status.st_ino] = name


def so_far() -> list[str]:
    return list((_names.get() or {}).values())


def refuse_to_overwrite(status: os.stat_result, path: str) -> None:
    source = (_names.get() or {}).get((status.st_dev, status.st_ino))
    if source is not None:
        raise UsageError(f"writing {path} would destroy an input ({source}); choose another output")
