"""The folder of a batch: a journal of the files that are done, and the summary."""

import fcntl
import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from kcomp.base.cells import csv_line
from kcomp.base.errors import FormatError, UsageError
from kcomp.base.output import write_text
from kcomp.experiments.runner import Row

JOURNAL, SUMMARY = "files.jsonl", "summary.csv"

_COLUMNS = ("file", "status", "seconds", "nodes", "edges", "count")
_LONGEST_LINE = 1 << 28


class Entry(NamedTuple):
    """One line of the journal. `sha256` is the source's, `written` the output's, and `digests` those of other files."""

    command: str
    source: str
    sha256: str | None
    identity: str
    output: str | None
    written: str | None
    digests: dict[str, str | None]
    exit_status: int
    row: Row


def digest(path: str | Path) -> str | None:
    with suppress(OSError, ValueError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def entries_in(folder: Path) -> Iterator[Entry]:
    kinds = str, str, str | None, str, str | None, str | None, dict, int, dict
    with suppress(FileNotFoundError), (folder / JOURNAL).open("rb") as journal:
        for number, line in enumerate(iter(lambda: journal.readline(_LONGEST_LINE), b""), 1):
            try:
                facts = json.loads(line)
            except (ValueError, RecursionError):
                continue  # blank, or cut short by a kill
            entry = Entry(*map(facts.get, Entry._fields)) if isinstance(facts, dict) else None  # type: ignore[arg-type]
            if not (entry and all(map(isinstance, entry, kinds)) and "status" in entry.row and _stays_within(entry)):
                raise FormatError("this is not a line that kcomp wrote", str(folder / JOURNAL), number)
            yield entry


def _stays_within(entry: Entry) -> bool:
    name = entry.output or ""
    return not (os.path.isabs(name) or os.pardir in Path(name).parts or "\0" in name + entry.source)


class Ledger:
    """`outputs` has the last entry for each name, in folded case, and `runs` the last for each identity."""

    def __init__(self, folder: str, command: str) -> None:
        self.folder, self.outputs, self.runs = Path(folder), dict[str, Entry](), dict[str, Entry]()
        if self.folder.exists() and not self.folder.is_dir():
            raise UsageError(f"many files need a folder for their output, and {folder} is a file")
        if (self.folder / SUMMARY).exists() and not (self.folder / JOURNAL).exists():
            raise UsageError(f"{self.folder / SUMMARY} is not from an earlier batch; choose another folder")
        for entry in entries_in(self.folder):
            if entry.command != command:
                raise UsageError(f"{folder} holds the results of another command; choose another folder")
            self._note(entry)

    def __enter__(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        self._journal = (self.folder / JOURNAL).open("ab", buffering=0)
        try:
            fcntl.flock(self._journal, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._journal.close()
            raise UsageError(f"another kcomp is writing to {self.folder}") from None
        except OSError:  # a disk without locks
            pass

    def __exit__(self, *_: object) -> None:
        self._journal.close()

    def _note(self, entry: Entry) -> None:
        self.runs[entry.identity] = entry
        if entry.output:
            self.outputs[entry.output.casefold()] = entry

    def add(self, entry: Entry) -> None:
        self._journal.write(f"\n{json.dumps(entry._asdict())}".encode())
        self._note(entry)

    def ended(self, entry: Entry) -> None:
        """A failed run leaves an older output, unless that would pass for the circuit of a formula that has changed."""
        earlier = self.outputs.get((entry.output or "").casefold())
        if earlier and not entry.written and self.has_whole(earlier):
            if (earlier.sha256, earlier.digests) == (entry.sha256, {own: digest(own) for own in earlier.digests}):
                return self.add(entry._replace(output=None))
            (self.folder / str(earlier.output)).unlink()
        return self.add(entry)

    def has_whole(self, entry: Entry) -> bool:
        """Whether its output is there as it was written."""
        return entry.output is None or (
            entry.written is not None and digest(self.folder / entry.output) == entry.written
        )

    def summarise(self, rows: Iterable[Row]) -> None:
        cells = (["" if row.get(key) is None else str(row[key]) for key in _COLUMNS] for row in rows)
        write_text(self.folder / SUMMARY, "".join(f"{csv_line(own)}\n" for own in [list(_COLUMNS), *cells]))
