"""Reading files however they were saved, and writing them atomically."""

import codecs
import io
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from kcomp.base import limits
from kcomp.base.errors import FormatError, UsageError

Path = str | os.PathLike[str]
Line = tuple[int, list[str]]
"""A line's number and words."""

MAX_BYTES = 4 << 30
_CHUNK = 4 << 20
_FIRST_CHUNK = 1 << 16
_PACKERS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma", b"BZh": "bz2"}
_PACKED_SUFFIXES = {".gz": "gzip", ".xz": "lzma", ".bz2": "bz2"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Without a mark, ASCII text in a wide encoding shows by where its zero bytes fall.
_UNMARKED = {
    rb"([^\0]\0\0\0){2}": "utf-32-le",
    rb"(\0\0\0[^\0]){2}": "utf-32-be",
    rb"([^\0]\0){2}": "utf-16-le",
    rb"(\0[^\0]){2}": "utf-16-be",
}


def display_name(path: Path) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def suffix(path: Path) -> str:
    """The lower-case suffix that names the format: `nnf` for `a.NNF.gz`."""
    stem, last = os.path.splitext(os.fspath(path).lower())
    return (os.path.splitext(stem)[1] if last in _PACKED_SUFFIXES else last)[1:]


def choose_format(path: Path, format: str | None, known: tuple[str, ...], piped: str) -> str:
    """`format` if given, or else the suffix, or `piped` for standard output."""
    chosen = format or (piped if path == "-" else suffix(path))
    chosen = "nnf" if chosen == "c2d" else chosen
    if chosen not in known:
        choices = ", ".join(known)
        raise UsageError(f"cannot write {os.fspath(path)} as {chosen!r}: give a suffix or format among {choices}")
    return chosen


def read_bytes(path: Path) -> bytes:
    """A file's contents, unpacked if they are gzip, xz or bzip2. `-` is standard input."""
    name = display_name(path)
    if path == "-":
        data = _read_bounded(sys.stdin.buffer, name)
    else:
        with open(path, "rb") as file:
            data = _read_bounded(file, name)
    for magic, packer in _PACKERS.items():
        if data.startswith(magic):
            return _unpack(data, packer, name)
    return data


def _read_bounded(file: IO[bytes], name: str) -> bytes:
    contents = io.BytesIO()
    while chunk := file.read(_CHUNK if contents.tell() else _FIRST_CHUNK):
        if contents.tell() + len(chunk) > MAX_BYTES:
            raise FormatError(f"larger than the limit of {MAX_BYTES >> 30} GiB", name)
        limits.current().check(len(chunk))
        contents.write(chunk)
    return contents.getvalue()


def _unpack(data: bytes, packer: str, name: str) -> bytes:
    import lzma
    import zlib

    try:
        with __import__(packer).open(io.BytesIO(data)) as file:
            return _read_bounded(file, name)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise FormatError(f"damaged {packer} data: {error}", name) from None


def _wide_encoding(start: bytes) -> str | None:
    if start.isascii() and 0 not in start:
        return None
    marked = (name for mark, name in _MARKS.items() if start.startswith(mark))
    return next(marked, None) or next((name for zeros, name in _UNMARKED.items() if re.match(zeros, start)), None)


def plain_text(data: bytes) -> bytes:
    """Text as ASCII-compatible bytes with `\\n` line ends, and without end-of-file padding."""
    if encoding := _wide_encoding(data[:8]):
        data = data.decode(encoding, errors="replace").encode()
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"")
        if b"\n" not in data:
            data = re.sub(rb"\xc2\x85|\xe2\x80[\xa8\xa9]", b"\n", data)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\0\x04\x1a \t\n") if re.search(rb"[\0\x04\x1a]", data[-64:]) else data


def decode(text: bytes) -> str:
    """UTF-8 if it is valid, or else Windows' Western code page."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", errors="replace")


def numbered_words(data: bytes, comment: str = "c") -> Iterator[Line]:
    """Each line's number and words, less blank lines and those whose first word is `comment`."""
    for number, line in enumerate(decode(plain_text(data)).split("\n"), 1):
        words = line.split()
        if words and words[0] != comment:
            yield number, words


def integers(words: list[str], file: str, line: int) -> list[int]:
    for word in words:
        if not re.fullmatch(r"[-+]?[0-9]{1,18}", word):
            raise FormatError(f"expected a whole number, found {word[:40]!r}", file, line)
    return [int(word) for word in words]


@contextmanager
def writing(path: Path) -> Iterator[IO[bytes]]:
    """A file that appears whole or not at all, packed if its suffix asks. `-` is standard output."""
    if path == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    packer = _PACKED_SUFFIXES.get(os.path.splitext(path)[1].lower())
    try:
        with _replacing(os.fspath(path)) as file:
            if packer is None:
                yield file
            else:
                with _packing(file, packer) as packed:
                    yield packed
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None


def _packing(file: IO[bytes], packer: str) -> IO[bytes]:
    module = __import__(packer)
    # gzip would record the time, and the same input must give the same bytes.
    packed: IO[bytes] = module.GzipFile("", "wb", 6, file, 0) if packer == "gzip" else module.open(file, "wb")
    return packed


@contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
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
