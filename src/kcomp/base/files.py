"""Reading files however they were saved, and writing them atomically."""

import codecs
import errno
import io
import os
import re
import sys
from collections.abc import Container, Iterator
from contextlib import nullcontext
from itertools import takewhile
from typing import IO

from kcomp.base import limits, sources
from kcomp.base.errors import FormatError, UsageError, kind_of, warn
from kcomp.base.words import spans_in

Path = str | os.PathLike[str]
Line = tuple[int, list[str]]
"""A line's number and words."""

# What word processors and web pages put in place of a minus sign or a space.
LOOKALIKES = dict.fromkeys((0x2010, 0x2011, 0x2012, 0x2013, 0x2014, 0x2212, 0xFE63), "-")
LOOKALIKES |= dict.fromkeys((0x200B, 0x200E, 0x200F, 0x2060), "")
LOOKALIKES |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}

MAX_BYTES = 4 << 30
_STANDARD_OUTPUT = ("-", "/dev/stdout")
_CHUNK = 4 << 20
_FIRST_CHUNK = 1 << 16
_PACKERS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma", b"BZh": "bz2"}
PACKED_SUFFIXES = {".gz": "gzip", ".xz": "lzma", ".bz2": "bz2"}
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


def checked_path(path: object) -> str:
    """An integer is refused, since `open` would take it for a descriptor and close it."""
    if not isinstance(path, str | bytes | os.PathLike) or "\0" in os.fsdecode(path):
        raise UsageError(f"expected the path of a file, not {kind_of(path)}")
    return os.fsdecode(path)


def display_name(path: Path) -> str:
    name = checked_path(path)
    return "standard input" if path == "-" else name


def suffix(path: Path) -> str:
    """The lower-case suffix that names the format: `nnf` for `a.NNF.gz`."""
    stem, last = os.path.splitext(checked_path(path).lower())
    return (os.path.splitext(stem)[1] if last in PACKED_SUFFIXES else last)[1:]


def choose_format(path: Path, format: str | None, known: tuple[str, ...], piped: str) -> str:
    """`format` if given, or else the suffix, or `piped` for standard output."""
    if not isinstance(format, str | None):
        raise UsageError(f"format must be one of {', '.join(known)}, not {format!r}")
    chosen = format or (piped if checked_path(path) in _STANDARD_OUTPUT else suffix(path))
    chosen = "nnf" if chosen == "c2d" else chosen
    if chosen not in known:
        choices = ", ".join(known)
        raise UsageError(f"cannot write {os.fspath(path)} as {chosen!r}: give a suffix or format among {choices}")
    return chosen


def read_bytes(path: Path) -> bytes:
    """A file's contents, unpacked if they are gzip, xz or bzip2. `-` is standard input."""
    name = display_name(path)
    if path == "-" and sys.stdin is None:
        raise OSError(errno.EBADF, os.strerror(errno.EBADF), name)
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
            data = _read_bounded(file, name)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, name) from None
    for magic, packer in _PACKERS.items():
        if data.startswith(magic):
            return _unpack(data, packer, name)
    return data


def _read_bounded(file: IO[bytes], name: str) -> bytes:
    sources.note(file, name)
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


def decode(text: bytes, file: str | None = None) -> str:
    """UTF-8 if it is valid, or else Windows' Western code page. Give `file` where names may be garbled by that."""
    try:
        return text.decode()
    except UnicodeDecodeError as error:
        if file is not None:
            warn_of_code_page(file, text.count(b"\n", 0, error.start) + 1)
    # The five bytes that the code page lacks stay distinct, so that two names do not become one.
    escaped = text.decode("cp1252", errors="surrogateescape")
    return escaped.translate({0xDC00 + byte: byte for byte in b"\x81\x8d\x8f\x90\x9d"})


def warn_of_code_page(file: str, line: int) -> None:
    warn(f"{file}: line {line}: this is not UTF-8; assuming Windows-1252. If names look wrong, save the file as UTF-8")


def numbered_words(data: bytes, names: Container[str] = ()) -> Iterator[Line]:
    """Each line's number and words, less blank lines and comments.

    A comment is a line whose first word is `c`, or the rest of a line from a word that starts with `#`.
    A word among `names` starts none. Text in double quotes is one word.
    """
    for number, line in enumerate(decode(plain_text(data)).split("\n"), 1):
        words = spans_in(line) if '"' in line else line.split()
        if "#" in line:
            words = list(takewhile(lambda word: word[0] != "#" or word.strip("\"'") in names, words))
        if not line.isascii():
            words = [word if word in names else plain_signs(word) for word in words]
        if words and (words[0] not in ("c", "C") or words[0] in names):
            yield number, words


def plain_signs(word: str) -> str:
    """With a hyphen for a leading minus sign, and in a number for whatever looks like a sign or digit."""
    plain = word.translate(LOOKALIKES)
    if re.fullmatch(r"[-+./0-9eE]+", plain):
        return plain
    return f"-{word[1:]}" if LOOKALIKES.get(ord(word[0])) == "-" else word


def integers(words: list[str], file: str, line: int) -> list[int]:
    for word in words:
        if not re.fullmatch(r"[-+]?[0-9]{1,18}", word):
            raise FormatError(f"expected a whole number, found {word[:40]!r}", file, line)
    return [int(word) for word in words]
