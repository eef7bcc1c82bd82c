"""Planning a batch, skipping what is done, and running the rest."""

import contextlib
import hashlib
import json
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from kcomp.base import files
from kcomp.base.errors import UsageError, warn
from kcomp.base.options import JOBS, MEMORY, SCHEDULER, TIMEOUT, WITHOUT, warn_if_given
from kcomp.base.output import descriptor_of
from kcomp.base.version import VERSION
from kcomp.cli.arguments import Arguments
from kcomp.cli.many.ledger import JOURNAL, Entry, Ledger, digest, entries_in
from kcomp.cli.many.members import Member, members_of, pairs_of, unique_names
from kcomp.cli.running import INTERNAL_FAULT
from kcomp.cli.saving import FORMATS
from kcomp.experiments import folders, runner
from kcomp.experiments.runner import Row

_OF_THE_BATCH = ("file", "formula", "more", "output", "results", "jobs", "scheduler", "progress", "checkpoint")
_CHANGE_NO_RESULT = ("timeout", "memory", "json", "_given")
_NAME_FILES = ("weights", "dtree", "order", "vtree", "assumptions")
_BAD_INPUT, _LIMIT_MET = 2, 3


class FileResult(NamedTuple):
    row: Row
    exit_status: int
    is_skipped: bool = False


class _Item(NamedTuple):
    """`output` is its name in the batch's folder. With a `fault`, it is not run."""

    file: str
    formula: str | None = None
    output: str | None = None
    fault: str = ""


class Batch:
    def __init__(self, command: str, arguments: Arguments) -> None:
        for option in (JOBS, TIMEOUT, WITHOUT, SCHEDULER):
            option.checked(arguments.peek(option.name))
        self._command, self._arguments, self._memory = command, arguments, MEMORY.checked(arguments.peek("memory"))
        self._states, folder = arguments.peek("checkpoint"), arguments.peek("output") or arguments.peek("results")
        if folder == "-" or arguments.peek("competition"):
            raise UsageError(f"{'-o -' if folder == '-' else '--competition'} is for one file, and not for many")
        if arguments.peek("scheduler"):
            warn_if_given("the cluster decides how many files go at once", (JOBS, arguments.peek("jobs")))
            if self._states:
                raise UsageError("--checkpoint cannot be combined with --scheduler")
        arguments.accept(*_OF_THE_BATCH, "json")
        self._values = {name: own for name, own in arguments.as_data().items() if name not in _OF_THE_BATCH}
        self._option_files = {own: digest(own) for own in _named_files(self._values)}
        self._ledger, self._digests = Ledger(folder, command) if folder else None, dict[str, str | None]()
        paths = [own for own in (arguments.file, arguments.peek("formula"), *arguments.more) if own is not None]
        self._items = self._planned(paths)
        if not self._items:
            raise UsageError(f"there is nothing to {command.replace('info', 'describe')} in {', '.join(paths)}")
        self.outcomes: list[FileResult | None] = [None] * len(self._items)

    def _planned(self, paths: list[str]) -> list[_Item]:
        if self._command == "verify":
            sources = _sources_near(paths)
            return [_Item(file, formula, fault=fault) for file, formula, fault in pairs_of(paths, sources.get)]
        if self._command != "compile":
            return [_Item(own.path) for own in members_of(paths, (*folders.FORMULAS, *folders.COMPILED))]
        if not (ledger := self._ledger):
            return [_Item(own.path) for own in members_of(paths, folders.FORMULAS)]
        ours = {os.path.realpath(ledger.folder / str(own.output)) for own in ledger.outputs.values()}
        members = members_of(paths, folders.FORMULAS, ours)
        return [_Item(own.path, output=name) for own, name in zip(members, self._names(members, ledger), strict=True)]

    def _names(self, members: list[Member], ledger: Ledger) -> list[str]:
        """An input keeps the name that it had before, and takes none from an input that still exists."""
        ending = "." + files.choose_format(str(ledger.folder), self._values["format"] or "kc", FORMATS, "kc")
        held = {own.source: own.output for own in ledger.outputs.values() if str(own.output).endswith(ending)}
        inputs = {*(own.real for own in members), *map(os.path.realpath, self._option_files)}
        home = os.path.realpath(ledger.folder)

        def is_free(name: str) -> bool:
            owner, path = ledger.outputs.get((name + ending).casefold()), os.path.join(home, name + ending)
            is_input = os.path.exists(path) and os.path.realpath(path) in inputs
            return not (is_input or (owner and os.path.exists(owner.source)))

        fresh = iter(unique_names([own for own in members if own.real not in held], is_free))
        return [held.get(own.real) or next(fresh) + ending for own in members]

    def _identity(self, item: _Item) -> str:
        """The same for runs that must give the same result."""
        options = {name: own for name, own in self._values.items() if name not in _CHANGE_NO_RESULT}
        paths = [own for own in (item.file, item.formula) if own]
        self._digests |= {own: digest(own) for own in paths if own not in self._digests}
        inputs = [(os.path.basename(own), self._digests[own]) for own in paths]
        facts = VERSION, self._command, options, self._option_files, inputs, item.output
        # A file may name others beside it, and without an output its path is all that tells it from a copy.
        place = None if item.output else os.path.realpath(item.file)
        return hashlib.sha256(json.dumps([facts, place], sort_keys=True).encode()).hexdigest()

    def _task(self, item: _Item, identity: str) -> runner.ProcessTask:
        output = str(self._ledger.folder / item.output) if self._ledger and item.output else None
        state = self._states and os.path.join(self._states, self._state_name(item, identity))
        for own in filter(None, (output, state)):
            os.makedirs(os.path.dirname(own) or os.curdir, exist_ok=True)
        own_values = {"file": item.file, "formula": item.formula, "output": output, "checkpoint": state}
        values = dict.fromkeys(_OF_THE_BATCH) | self._values | own_values | {"json": True, "is_one_of_many": True}
        tuples = [name for name, own in values.items() if isinstance(own, tuple)]  # which JSON would make lists
        details = {"command": self._command, "values": values, "tuples": tuples, "home": os.getcwd()}
        reads = tuple(filter(None, (item.file, item.formula, *self._option_files)))
        return runner.ProcessTask(
            "kcomp.cli.many.worker", details, self._values["timeout"], self._memory, reads, output, bool(state)
        )

    def _state_name(self, item: _Item, identity: str) -> str:
        return f"{os.path.basename(item.file)[:50]}-{identity[:16]}.state"

    def run(self, on_outcome: Callable[[], None] = lambda: None) -> None:
        """Fills in `outcomes`. Whatever stops it, the summary has those that are known."""
        with self._ledger or contextlib.nullcontext():
            try:
                self._run(on_outcome)
            finally:
                if self._ledger:
                    self._ledger.summarise(own.row for own in self.outcomes if own)

    def _run(self, on_outcome: Callable[[], None]) -> None:
        todo = list(self._to_do())
        # What has failed before comes last, so that a call with little time still gets further.
        todo.sort(key=lambda own: bool(self._ledger and own[1] in self._ledger.runs))
        on_outcome()
        tasks, warned, jobs = [task for _, _, task in todo], set(), self._arguments.peek("jobs") or _cores()
        scheduler = self._arguments.peek("scheduler")
        rows = runner.run_on_cluster(tasks, scheduler, "files") if scheduler else runner.run_here(tasks, jobs, "files")
        with contextlib.closing(rows):
            for number, row in rows:
                place, identity, _ = todo[number]
                self.outcomes[place] = self._ended(item := self._items[place], identity, row)
                for message in row.get("warnings", ()):
                    if message not in warned:
                        warn(message if item.file in message else f"{item.file}: {message}")
                    warned.add(message)
                on_outcome()

    def _to_do(self) -> Iterator[tuple[int, str, runner.ProcessTask]]:
        for place, item in enumerate(self._items):
            identity = self._identity(item) if self._ledger or self._states else ""  # it reads the whole file
            if fault := item.fault or _unreadable(item.file) or (item.formula and _unreadable(item.formula)):
                self.outcomes[place] = FileResult({"file": item.file, "status": "error", "error": fault}, _BAD_INPUT)
            elif entry := self._done(item, identity):
                self.outcomes[place] = FileResult(entry.row | self._naming(item), entry.exit_status, True)
            else:
                try:
                    yield place, identity, self._task(item, identity)
                except OSError as error:
                    row = {"file": item.file, "status": "error", "error": f"{error.filename}: {error.strerror}"}
                    self.outcomes[place] = FileResult(row, _BAD_INPUT)

    def _done(self, item: _Item, identity: str) -> Entry | None:
        if not self._ledger or not (entry := self._ledger.runs.get(identity)) or entry.exit_status >= _BAD_INPUT:
            return None
        is_moved = entry.source != os.path.realpath(item.file)
        is_same = not (is_moved and entry.digests) and all(digest(path) == own for path, own in entry.digests.items())
        if not (is_same and self._ledger.has_whole(entry)):
            return None
        if is_moved:
            self._ledger.add(entry._replace(source=os.path.realpath(item.file)))
        return entry

    def _naming(self, item: _Item) -> Row:
        output = self._ledger and item.output and str(self._ledger.folder / item.output)
        return {key: own for key, own in (("file", item.file), ("formula", item.formula), ("output", output)) if own}

    def _ended(self, item: _Item, identity: str, told: Row) -> FileResult:
        status = told.pop("exit_status", INTERNAL_FAULT if told["status"] == "error" else _LIMIT_MET)
        read = told.pop("read", ())
        told.pop("wall_seconds", None)
        row = self._naming(item if status < _BAD_INPUT else item._replace(output=None)) | told
        if self._ledger:
            source, written = os.path.realpath(item.file), digest(row["output"]) if "output" in row else None
            facts = self._digests[item.file], identity, item.output, written, {own: digest(own) for own in read}
            self._ledger.ended(Entry(self._command, source, *facts, status, row))
        return FileResult(row, status)


def _named_files(values: dict[str, Any]) -> list[str]:
    given = (values.get(name) for name in _NAME_FILES)
    words = (own for value in given for own in (value if isinstance(value, list) else [value]))
    paths = [own for own in words if isinstance(own, str) and (own == "-" or os.path.exists(own))]
    if streams := [own for own in paths if _is_stream(own)]:
        raise UsageError(f"{streams[0]} can be read only once, and so not for many files")
    return [own for own in paths if os.path.isfile(own)]


def _is_stream(path: str) -> bool:
    is_special = os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    return path == "-" or is_special or descriptor_of(path) is not None


def _unreadable(path: str) -> str:
    try:
        if _is_stream(path):
            return f"{path}: one of many files must be a plain file"
        open(path, "rb").close()
    except OSError as error:
        return f"{path}: {error.strerror}"
    return ""


def _sources_near(paths: list[str]) -> dict[str, str]:
    """The real paths of the outputs of a batch in any of these folders, and of their formulas."""
    batches = (Path(own) for own in paths if os.path.isfile(os.path.join(own, JOURNAL)))
    return {os.path.realpath(own / e.output): e.source for own in batches for e in entries_in(own) if e.output}


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
