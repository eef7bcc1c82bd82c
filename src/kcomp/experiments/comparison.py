"""Files by configurations: plan the runs, resume earlier ones, and check that the answers agree."""

import contextlib
import hashlib
import json
import os
import platform
from collections import defaultdict
from collections.abc import Callable, Iterable
from decimal import Decimal, localcontext
from pathlib import Path

from kcomp.base import files as file_io
from kcomp.base import sources
from kcomp.base.errors import FormatError, UsageError, kind_of, warn
from kcomp.base.options import JOBS, MEMORY, SCHEDULER, TASK, TIMEOUT, listed, warn_if_given, whole_number
from kcomp.base.version import VERSION
from kcomp.cnf.task import Task
from kcomp.experiments import outside, report, runner, tables
from kcomp.experiments.configurations import DEFAULT, OUTSIDE, Configuration, parse_configurations
from kcomp.experiments.runner import Row
from kcomp.queries.weighted import WIDE

DEFAULT_TIMEOUT = 60.0

_REPORT = ("index.html", "results.csv", "results.json", "results.md", "results.tex")
_SUFFIXES = ("cnf", "dimacs", "wcnf", "pcnf")
# A finished run is reused only if all of these are the same.
_IDENTITY = ("file", "sha256", "configuration", "asked_task", "seed", "timeout", "memory_mb", "version")


def compare(
    files: file_io.Path | Iterable[file_io.Path],
    output: file_io.Path | None = None,
    configurations: Iterable[str] = DEFAULT,
    *,
    task: str | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    memory: int | str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_row: Callable[[Row], None] | None = None,
) -> list[Row]:
    """Run each file, or each formula in a folder, under each configuration, and return the rows.

    A configuration is `ddnnf[:DTREE[:BRANCHING]]`, `obdd[:ORDER[:BUILDER]]`, `solve:SOLVER`, or an
    installed `dsharp`, `c2d`, `d4` or `d4solver`. The limits apply to each run. The folder `output`
    gets the report, and runs that it already holds are not repeated. Answers that disagree raise
    a warning and set `agrees` to False. `on_row` is called as each new run ends.
    """
    TASK.checked(task)
    JOBS.checked(jobs)
    TIMEOUT.checked(timeout)
    seed = whole_number("seed", seed)
    if SCHEDULER.checked(scheduler):
        warn_if_given("the cluster decides how many runs go at once", (JOBS, jobs))
    if not (on_row is None or callable(on_row)):
        raise UsageError(f"on_row must be a function of one row, not {kind_of(on_row)}")
    size = MEMORY.checked(memory)
    chosen = parse_configurations(configurations)
    versions = {c: outside.locate(c.kind)[1] if c.kind in OUTSIDE else f"kcomp {VERSION}" for c in chosen}
    common = {"asked_task": task, "seed": seed, "timeout": timeout, "memory_mb": size and round(size / (1 << 20), 3)}
    plan = [
        (_blank_row(facts | common | {"version": versions[configuration]}, configuration), configuration)
        for facts in map(_file_facts, _formulas(files))
        for configuration in chosen
    ]
    rows = [row for row, _ in plan]
    folder = None if output is None else Path(file_io.checked_path(output))
    earlier = _earlier_rows(folder) if folder else {}
    for row in rows:
        row |= earlier.pop(_identity(row), {})
    todo = [(row, configuration) for row, configuration in plan if row["status"] is None]
    options = {"task": task, "timeout": timeout, "memory": size, "seed": seed}
    tasks = [c._asdict() | options | {"file": row["file"], "path": os.path.abspath(row["file"])} for row, c in todo]
    outcomes = runner.run_on_cluster(tasks, scheduler) if scheduler else runner.run_here(tasks, jobs or 1)
    try:
        with contextlib.closing(outcomes):  # type: ignore[type-var]
            for place, outcome in outcomes:
                row = todo[place][0]
                row |= outcome
                if folder:
                    _append_to_journal(folder, row)
                if on_row:
                    on_row(row)
    finally:
        rows = [row for row in rows if row["status"] is not None]
        _flag_disagreements(rows)
        if folder:
            tables.write_tables(folder, rows)
    if folder:
        report.write_page(folder, rows)
    return rows


def _formulas(files: file_io.Path | Iterable[file_io.Path]) -> list[str]:
    found: list[str] = []
    for path in map(file_io.checked_path, [files] if isinstance(files, str | os.PathLike) else listed("files", files)):
        inside = [str(own) for own in Path(path).rglob("*") if file_io.suffix(own) in _SUFFIXES and own.is_file()]
        found += sorted(inside) if Path(path).is_dir() else [os.fspath(path)]
    if not found:
        raise UsageError("there are no formulas to compare")
    return list(dict.fromkeys(found))


def _file_facts(file: str) -> Row:
    try:
        with open(file, "rb") as contents:
            sources.note(contents, file)
            return {"file": file, "sha256": hashlib.file_digest(contents, "sha256").hexdigest()}
    except OSError as error:
        return {"file": file, "status": "error", "error": f"{file}: {error.strerror}"}


def _blank_row(facts: Row, configuration: Configuration) -> Row:
    named = {"configuration": configuration.name, "representation": configuration.representation}
    return dict.fromkeys(tables.COLUMNS) | named | {"python": platform.python_version()} | facts


def _identity(row: Row) -> str:
    return json.dumps([row[key] for key in _IDENTITY])


def _append_to_journal(folder: Path, row: Row) -> None:
    with (folder / "journal.jsonl").open("a") as journal:
        journal.write(f"\n{json.dumps(row)}")


def _earlier_rows(folder: Path) -> dict[str, Row]:
    """Every run that has ever ended in this folder, except errors, which are worth another try."""
    folder.mkdir(parents=True, exist_ok=True)
    journal = folder / "journal.jsonl"
    for name in () if journal.exists() else _REPORT:
        if (folder / name).exists():
            raise UsageError(f"{folder / name} is not from an earlier comparison; choose another folder for the report")
    journal.touch()
    rows = {}
    for number, line in enumerate(journal.read_bytes().split(b"\n"), 1):
        try:
            row = json.loads(line)
        except ValueError:
            continue  # blank, or cut short by a kill
        if not isinstance(row, dict) or not row.keys() >= {*_IDENTITY, "status"}:
            raise FormatError("this is not a row that compare wrote", str(journal), number)
        if row["status"] != "error":
            rows[_identity(row)] = row
    return rows


def _same_count(a: Row, b: Row) -> bool:
    """Weighted counts are summed in floating point, so they need only agree to nine digits."""
    if a["count"] is None or b["count"] is None or a["task"] != b["task"] or a["count"] == b["count"]:
        return True
    with localcontext(WIDE):
        first, second = Decimal(a["count"]), Decimal(b["count"])
        return Task[a["task"].upper()].weighted and abs(first - second) <= abs(first) / 10**9


def _flag_disagreements(rows: list[Row]) -> None:
    by_file = defaultdict(list)
    for row in rows:
        if row["status"] == "ok":
            by_file[row["file"]].append(row)
    for file, own in by_file.items():
        agrees = all(a["satisfiable"] == b["satisfiable"] and _same_count(a, b) for a in own for b in own)
        for row in own:
            row["agrees"] = agrees
        if not agrees:
            answers = (f"{row['configuration']} gives {row['count'] or row['satisfiable']}" for row in own)
            warn(f"COUNTS DISAGREE on {file}: {', '.join(answers)}")
