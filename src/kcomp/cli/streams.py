"""The standard streams of a command, any of which may be closed, full, or a pipe that nobody reads.

A failed write never ends the work, so files are still written and checks still give their verdict.
"""

import io
import os
import sys
from contextlib import suppress
from typing import TextIO

# Reading a closed input or writing a closed output still fails. What goes to a closed standard error is dropped.
_STAND_INS = {"stdin": (0, os.O_WRONLY, "r"), "stdout": (1, os.O_RDONLY, "w"), "stderr": (2, os.O_WRONLY, "w")}

_losses: list[str] = []


def prepare() -> None:
    """Occupy the descriptor of each closed stream, or the next file to be opened would take it."""
    _losses.clear()
    for name, (descriptor, access, mode) in _STAND_INS.items():
        if getattr(sys, name) is None:
            _redirect(descriptor, access)
            setattr(sys, name, open(descriptor, mode, closefd=False))  # noqa: SIM115
        stream = getattr(sys, name)
        if mode == "w" and isinstance(getattr(stream, "buffer", None), io.RawIOBase):
            # Under `python -u`, what a signal cuts off a long write would be lost. A buffer writes the rest.
            whole = open(stream.fileno(), mode, 1, stream.encoding, stream.errors, closefd=False)  # noqa: SIM115
            setattr(sys, name, whole)


def write(text: str, to_stderr: bool = False) -> bool:
    """Write part of a result. False if the stream has failed, so that a listing can stop."""
    stream = sys.stderr if to_stderr else sys.stdout
    try:
        _write(stream, text)
    except OSError as error:
        give_up(stream, error)
        return False
    return True


def tell(message: str) -> None:
    """Write a warning or an error, if standard error takes it."""
    with suppress(OSError):
        _write(sys.stderr, f"{message}\n")


def finish() -> bool:
    """Flush both outputs. False if a result was lost, other than to a reader that left."""
    try:
        sys.stdout.flush()
    except OSError as error:
        give_up(sys.stdout, error)
    for loss in _losses[:1]:
        tell(f"error: {loss}")
    try:
        sys.stderr.flush()
    except OSError:
        _discard(sys.stderr)
    return not _losses


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(text)
    except UnicodeEncodeError:
        stream.write(text.encode("ascii", "backslashreplace").decode())


def give_up(stream: TextIO, error: OSError) -> None:
    """Note that a result could not be written, and drop whatever else goes to that stream."""
    if not isinstance(error, BrokenPipeError):
        name = "standard output" if stream is sys.stdout else "standard error"
        _losses.append(f"{name}: {error.strerror}")
    _discard(stream)


def _discard(stream: TextIO) -> None:
    """Python flushes once more at exit, which would fail again."""
    with suppress(OSError):
        _redirect(stream.fileno(), os.O_WRONLY)


def _redirect(descriptor: int, access: int) -> None:
    null = os.open(os.devnull, access)
    if null != descriptor:
        os.dup2(null, descriptor)
        os.close(null)
    os.set_inheritable(descriptor, True)
