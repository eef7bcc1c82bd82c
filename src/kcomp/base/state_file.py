"""A checkpoint's file: a line of JSON, the slots, a line of JSON that lists them, its place, and a CRC-32 of it all."""

import functools
import io
import json
import os
import pickle
import platform
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any, NoReturn

from kcomp.base import limits
from kcomp.base.errors import FormatError
from kcomp.base.output import writing
from kcomp.base.threads import together
from kcomp.base.version import VERSION

MAGIC = b"\x89kcomp checkpoint\n"

_LONGEST_LINE = 1 << 20
_CHUNK = 1 << 22
_TAIL = 12
# Reading a state makes nothing else, and so runs no other code.
_CLASSES = {
    "array": ("array", "_array_reconstructor"),
    "builtins": ("range",),
    "decimal": ("Decimal",),
    "kcomp.cnf._clauses": ("Clauses",),
    "kcomp.dtree._tree": ("Tree",),
    "kcomp.dtree.portfolio": ("Candidate",),
    "kcomp.dtree.vtree_search": ("VtreePlan",),
    "kcomp.queries._nodes": ("decode",),
    "kcomp.search.kernels": ("Guide",),
    "kcomp.simplify._reduced": ("Reduced",),
    "kcomp.simplify.deep": ("Deepened",),
    "kcomp.tdd._level": ("Level",),
}


@functools.cache
def release() -> str:
    """A state has the kernels' own arrays, so any change to the code makes another release of it."""
    digest = 0
    for path in sorted(Path(__file__).parents[1].rglob("*")):
        if path.suffix in (".py", ".so"):
            digest = zlib.crc32(path.read_bytes(), digest)
    return f"{VERSION} on {platform.machine()}, build {digest:08x}"


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if name not in _CLASSES.get(module, ()):
            raise pickle.UnpicklingError(f"a checkpoint holds no {module}.{name}")
        return super().find_class(module, name)


def _pickle(pieces: Iterable[Any], file: Any) -> None:
    for piece in pieces:
        pickler = pickle.Pickler(file, 5)
        pickler.fast = True  # no memo, which would hold every large piece to the end
        pickler.dump(piece)


def pickled(value: object) -> bytes:
    _pickle([value], file := io.BytesIO())
    return file.getvalue()


class StateFile:
    """An open file whose checksum holds. It stays readable once a newer state has taken its name."""

    def __init__(self, path: str, is_trusted: bool = False) -> None:
        self._path, self._file = path, open(path, "rb")  # noqa: SIM115
        try:
            if not is_trusted:
                self._check()
            self.header = self._json_at(len(MAGIC))
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._file.close()

    def slots(self) -> dict[str, "Stored"]:
        """Only of this release's file."""
        self._file.seek(-_TAIL, os.SEEK_END)
        places = self._json_at(int.from_bytes(self._file.read(8), "little"))
        size = os.fstat(self._file.fileno()).st_size
        for own in places.values():
            if not (type(own) is list and list(map(type, own)) == [int, int] and 0 <= own[0] <= own[1] <= size):
                self.refuse()
        return {name: Stored(self, *own) for name, own in places.items()}

    def refuse(self, cause: str = "this checkpoint is damaged; remove it to start afresh") -> NoReturn:
        raise FormatError(cause, self._path)

    def chunks(self, start: int, end: int) -> Iterator[bytes]:
        for at in range(start, end, _CHUNK):
            yield os.pread(self._file.fileno(), min(_CHUNK, end - at), at)

    def pieces(self, start: int, end: int) -> Iterator[Any]:
        while start < end:
            try:
                self._file.seek(start)
                piece = _Unpickler(self._file).load()
            except (pickle.UnpicklingError, EOFError, ValueError, TypeError, OverflowError):
                self.refuse()
            start = self._file.tell()
            yield piece
            del piece

    def _check(self) -> None:
        size, digest = os.fstat(self._file.fileno()).st_size, 0
        if not MAGIC.startswith(self._file.read(len(MAGIC))):
            self.refuse("this is no checkpoint of kcomp's, and is left alone; name another file")
        for chunk in self.chunks(0, size - 4):
            limits.current().check()
            digest = zlib.crc32(chunk, digest)
        if size < len(MAGIC) + _TAIL or next(self.chunks(size - 4, size)) != digest.to_bytes(4, "little"):
            self.refuse()

    def _json_at(self, place: int) -> dict[str, Any]:
        try:
            self._file.seek(place)
            value = json.loads(self._file.readline(_LONGEST_LINE))
        except (ValueError, RecursionError, OverflowError, OSError):
            self.refuse()
        return value if isinstance(value, dict) else self.refuse()


class Stored:
    """One slot of an open file."""

    def __init__(self, file: StateFile, start: int, end: int) -> None:
        self.chunks = functools.partial(file.chunks, start, end)
        self.pieces = functools.partial(file.pieces, start, end)


class _Summed:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.size, self.digest = file, 0, 0

    def write(self, data: Any) -> None:
        """A large piece is summed on another core meanwhile."""
        jobs: list[Callable[[], Any]] = [functools.partial(own, data) for own in (self._file.write, self._sum)]
        if (size := memoryview(data).nbytes) >= _CHUNK:
            together(jobs)
        else:
            for job in jobs:
                job()
        self.size += size

    def _sum(self, data: Any) -> None:
        self.digest = zlib.crc32(data, self.digest)


def write_state(path: str, header: Mapping[str, object], slots: Mapping[str, Stored | bytes | Iterator[Any]]) -> None:
    """A slot is one of another file, a pickle, or the pieces themselves."""
    places = {}
    with writing(path, packing=False) as raw:
        (file := _Summed(raw)).write(MAGIC + json.dumps(header).encode() + b"\n")
        for name, slot in slots.items():
            start = file.size
            if isinstance(slot, Stored | bytes):
                for chunk in slot.chunks() if isinstance(slot, Stored) else [slot]:
                    file.write(chunk)
            else:
                _pickle(slot, file)
            places[name] = start, file.size
        file.write(json.dumps(places).encode() + b"\n" + file.size.to_bytes(8, "little"))
        raw.write(file.digest.to_bytes(4, "little"))
