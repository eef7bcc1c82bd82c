"""Writing a file so that it appears whole or not at all, and nothing of the user's is lost."""

import errno
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from kcomp.base import sources
from kcomp.base.files import PACKED_SUFFIXES, Path, checked_path

_MOST_LINKS = 40  # the system's own limit


def descriptor_of(path: Path) -> int | None:
    """The open descriptor that a path stands for. Opening it anew would empty a file that is being appended to."""
    if path == "-":
        return 1
    name = os.path.abspath(checked_path(path))
    for _ in range(_MOST_LINKS):
        name = os.path.join(os.path.realpath(os.path.dirname(name)), os.path.basename(name))
        if match := re.fullmatch(rf"/(?:dev|proc/{os.getpid()}(?:/task/[0-9]+)?)/fd/([0-9]{{1,9}})", name):
            return int(match[1])
        if not os.path.islink(name):
            break
        name = os.path.join(os.path.dirname(name), os.readlink(name))
    for descriptor in (1, 2):
        with suppress(OSError):
            if stat.S_ISREG(os.stat(path).st_mode) and os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return descriptor
    return None


def is_standard_output(path: Path | None) -> bool:
    return path is not None and descriptor_of(path) == 1


def check_writable(path: Path) -> None:
    """Raise now what writing would raise after the work."""
    name, descriptor = checked_path(path), descriptor_of(path)
    if descriptor is not None:
        with suppress(OSError):
            sources.refuse_to_overwrite(os.fstat(descriptor), "standard output" if path == "-" else name)
    elif os.path.exists(name):
        sources.refuse_to_overwrite(status := os.stat(name), name)
        # Replacing a file needs no permission on the file itself.
        if stat.S_ISREG(status.st_mode) and not (status.st_mode & 0o222 and os.access(name, os.W_OK)):
            raise PermissionError(errno.EACCES, "The file is read-only", name)
    elif not name or not os.path.isdir(os.path.dirname(name) or "."):
        raise FileNotFoundError(errno.ENOENT, "No such directory", os.path.dirname(name) or repr(name))


@contextmanager
def writing(path: Path, packing: bool = True) -> Iterator[IO[bytes]]:
    """A file that appears whole or not at all, with `packing` packed if its suffix asks. `-` is standard output."""
    check_writable(path)
    packer = PACKED_SUFFIXES.get(os.path.splitext(checked_path(path))[1].lower()) if packing else None
    try:
        with _replacing(checked_path(path)) as file:
            if packer is None:
                yield file
            else:
                with _packing(file, packer) as packed:
                    yield packed
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None


def write_text(path: Path, text: str) -> None:
    with writing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def _packing(file: IO[bytes], packer: str) -> IO[bytes]:
    module = __import__(packer)
    # gzip would record the time, and the same input must give the same bytes.
    packed: IO[bytes] = module.GzipFile("", "wb", 6, file, 0) if packer == "gzip" else module.open(file, "wb")
    return packed


@contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
    if path == "-":
        if sys.stdout is None:
            raise OSError(errno.EBADF, os.strerror(errno.EBADF))
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if (descriptor := descriptor_of(path)) is not None:
        if sys.stdout is not None:
            sys.stdout.flush()
        with open(descriptor, "wb", closefd=False) as stream:
            yield stream
        return
    mode = os.stat(path).st_mode if os.path.exists(path) else None
    if mode is not None and not stat.S_ISREG(mode):
        with open(path, "wb") as device:
            yield device
        return
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    draft = os.path.join(folder, f".kcomp-{os.urandom(6).hex()}")
    nameless = _open_nameless(folder)
    try:
        with nameless or open(draft, "xb") as file:
            yield file
            file.flush()
            if mode is not None:
                os.fchmod(file.fileno(), stat.S_IMODE(mode))
            if nameless:
                # Any src_dir_fd selects linkat, which can follow the link to the open file.
                os.link(f"/proc/self/fd/{file.fileno()}", draft, src_dir_fd=file.fileno())
        os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)


def _open_nameless(folder: str) -> IO[bytes] | None:
    """On Linux, a file that has no name until it is whole, so that even SIGKILL leaves nothing."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return open(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    return None
