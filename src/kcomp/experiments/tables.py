"""Rows as CSV, JSON, Markdown and LaTeX. A file's name is only ever text in them."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from kcomp.base.cells import as_text
from kcomp.base.output import write_text
from kcomp.experiments.runner import Row
from kcomp.experiments.summary import SUMMARY, Summary, printable

SHOWN = ("file", "configuration", "status", "count", "width", "nodes", "edges", "seconds", "query_seconds", "peak_mb")
COLUMNS = (
    *SHOWN[:2],
    "representation",
    *SHOWN[2:],
    *("satisfiable", "agrees", "error", "task", "variables", "clauses"),
    *("asked_task", "seed", "timeout", "memory_mb", "version", "python", "sha256"),
    *("verified", "cost", "conflicts", "wall_seconds", "repeats", "repeats_finished"),
    *("seconds_min", "seconds_max", "wall_seconds_min", "wall_seconds_max", "jobs", "machine"),
    *("estimated", "count_error"),
)
TEXT_COLUMNS = ("file", "configuration", "status", "verified", "cause")
FILES = ("results.csv", "results.json", "results.md", "results.tex", "summary.csv")

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
_LATEX |= {special: f"\\{special}" for special in "&%$#_{}"}
_DECIMALS = {"peak_mb": 1, "edges": 0}
_TITLES = {"par2": "PAR-2", "timeout": "timeouts", "memory": "out of memory", "error": "errors"}


class TextTable(NamedTuple):
    """For reading. `rows` have the values behind `cells`, under the keys in `columns`."""

    columns: Sequence[str]
    rows: list[Row]
    cells: list[list[str]]

    @property
    def titles(self) -> list[str]:
        return [_TITLES.get(column, column.replace("_", " ")) for column in self.columns]


def cell_text(row: Row, column: str) -> str:
    """For reading: long counts are rounded, and a disagreement shows in the status."""
    value = row[column]
    if value is None:
        return ""
    if column == "count":
        short = f"{value[0]}.{value[1:6]}e+{len(value) - 1}" if value.isdigit() and len(value) > 15 else value
        return f"about {short}" if row["estimated"] else short
    if column == "status" and row["agrees"] is False:
        return "WRONG" if row["verified"] == "wrong" else "DISAGREES"
    if column == "finished":
        return f"{value} of {row['files']}"
    if isinstance(value, float):
        return f"{value:.{_DECIMALS.get(column, 4)}f}"
    return printable(str(value))


def _table(columns: Sequence[str], rows: list[Row]) -> TextTable:
    return TextTable(columns, rows, [[cell_text(row, column) for column in columns] for row in rows])


def summary_table(summary: Summary) -> TextTable:
    return _table(SUMMARY, list(summary.lines()))


def runs_table(summary: Summary, more: Sequence[str] = ()) -> TextTable:
    """Times are on the summary's clock. A further column is there only if it says something."""
    rows: list[Row] = [
        row
        | {"file": summary.names[row["file"]], "seconds": row[summary.clock] or row["seconds"], "cause": row["error"]}
        | {"least": row[f"{summary.clock}_min"], "most": row[f"{summary.clock}_max"]}
        | {"runs_finished": row["repeats_finished"]}
        for row in summary.rows
    ]
    spread = ("least", "most", "runs_finished") if any(row["repeats"] > 1 for row in rows) else ()
    used = [column for column in ("cost", "verified", *more) if any(row[column] is not None for row in rows)]
    return _table([*SHOWN[:8], *spread, *SHOWN[8:], *used], rows)


def _csv(columns: Sequence[str], rows: Iterable[Row]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore")
    writer.writeheader()
    for row in rows:
        texts = {key: own for key, own in row.items() if isinstance(own, str) and key != "count"}
        writer.writerow(row | {key: as_text(own) for key, own in texts.items()})
    return text.getvalue()


def _in_markdown(text: str) -> str:
    plain = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", plain)


def _markdown(table: TextTable) -> str:
    lines = [table.titles, ["---" if column in TEXT_COLUMNS else "---:" for column in table.columns]]
    lines += (list(map(_in_markdown, line)) for line in table.cells)
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _in_latex(text: str) -> str:
    return text.translate(str.maketrans(_LATEX))


def _latex(table: TextTable) -> str:
    head, *body = (" & ".join(map(_in_latex, line)) + " \\\\\n" for line in [table.titles, *table.cells])
    sides = "".join("l" if column in TEXT_COLUMNS else "r" for column in table.columns)
    return f"\\begin{{tabular}}{{{sides}}}\n{head}\\hline\n{''.join(body)}\\end{{tabular}}\n"


def write_tables(folder: Path, rows: list[Row]) -> None:
    summary = Summary(rows)
    runs, totals = runs_table(summary), summary_table(summary)
    notes = " ".join([*summary.method(), *summary.caveats()]) if rows else ""
    write_text(folder / "results.json", json.dumps(rows, indent=1) + "\n")
    write_text(folder / "results.csv", _csv(COLUMNS, rows))
    write_text(folder / "summary.csv", _csv([SUMMARY[0], "files", *SUMMARY[1:]], totals.rows))
    write_text(folder / "results.md", f"{_markdown(runs)}\n{_markdown(totals)}\n{_in_markdown(notes)}\n")
    write_text(folder / "results.tex", f"{_latex(runs)}\n{_latex(totals)}\n{_in_latex(notes)}\n")
