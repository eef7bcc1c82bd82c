"""Cases of evidence, as a spreadsheet saves them: a column for each variable, and a row for each case."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from kcomp.apps.networks.model import repeated
from kcomp.apps.networks.variables import Evidence, Variables
from kcomp.base import files
from kcomp.base.errors import FormatError, UsageError, some_of

_SEPARATORS = ",;\t"

Row = tuple[int, list[str]]
"""A line's number and cells."""


class Cases(NamedTuple):
    """`rows` are as they were written, under `titles`."""

    titles: list[str]
    rows: list[Row]
    evidence: list[Evidence]


def parse_cases(data: bytes, file: str, variables: Variables, keep: Collection[str] = ()) -> Cases:
    """The columns in `keep` need not be variables. An empty cell is unobserved, and so is `NA` or `?`."""
    (first, titles), *rows = _rows(files.decode(files.plain_text(data), file), file, variables, keep)
    titles = [title.strip() for title in titles]
    while titles and not titles[-1]:
        titles.pop()
    try:
        columns = _columns(titles, variables, keep)
    except UsageError as error:
        raise FormatError(str(error), file, first) from None
    # With one column, a spreadsheet writes an empty cell as an empty line.
    rows = [
        (line, cells or [""]) for line, cells in rows if len(titles) == 1 or len(cells) > 1 or "".join(cells).strip()
    ]
    evidence = []
    for line, cells in rows:
        try:
            evidence.append(_case(cells, columns, variables))
        except UsageError as error:
            raise FormatError(str(error), file, line) from None
        del cells[len(titles) :]
    return Cases(titles, rows, evidence)


def _rows(text: str, file: str, variables: Variables, keep: Collection[str]) -> Iterator[Row]:
    if not text.strip():
        raise FormatError("the file is empty: its first line should name variables", file, 1)
    announced = re.match(r'"?sep=([^"\n])"?\n', text)
    start = re.match(r"\s*\n|", text[announced.end() if announced else 0 :])
    skipped = (announced[0] if announced else "") + (start[0] if start else "")
    text, before = text[len(skipped) :], skipped.count("\n")
    separator = announced[1] if announced else _separator(text.partition("\n")[0], {*variables.names, *keep})
    reader, line = (
        csv.reader(io.StringIO(text or "\n"), delimiter=separator, skipinitialspace=separator != " ", strict=True),
        1,
    )
    try:
        for cells in reader:
            yield before + line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise FormatError(f"this is not valid CSV: {error}", file, before + line) from None


def _separator(header: str, known: Collection[str]) -> str:
    """The one that splits the header into most known names, or else into most parts."""

    def merit(separator: str) -> tuple[int, int]:
        titles = [title.strip().strip('"') for title in header.split(separator)]
        return sum(title in known for title in titles), len(titles)

    return max(_SEPARATORS, key=merit)


def _columns(titles: list[str], variables: Variables, keep: Collection[str]) -> list[int | None]:
    """The variable of each. A first column without a title is a data frame's index."""
    if missing := [title for title in keep if title not in titles]:
        raise UsageError(f"there is no column {missing[0]!r} to keep: the columns are {some_of(titles)}")
    if not titles or "" in titles[1:]:
        raise UsageError("a column has no title")
    if (twice := repeated(titles)) is not None:
        raise UsageError(f"the column {twice!r} comes twice")
    try:
        others = {"", *keep}.difference(variables.names)
        return [None if title in others else variables.variable(_plain(title, variables.index)) for title in titles]
    except UsageError as error:
        raise UsageError(f"{error} (to pass a column through, name it in --keep)") from None


def _plain(cell: str, known: Collection[str]) -> str:
    """Without the apostrophe that marks a cell as text."""
    return cell[1:] if cell[:1] == "'" and cell not in known and cell[1:] in known else cell


def _case(cells: list[str], columns: list[int | None], variables: Variables) -> Evidence:
    if len(cells) < len(columns) or any(cell.strip() for cell in cells[len(columns) :]):
        raise UsageError(f"this row has {len(cells)} cells, and there are {len(columns)} columns")
    evidence, places = {}, variables.places
    for variable, cell in zip(columns, cells, strict=False):
        if variable is not None and cell:
            if cell in places[variable]:
                evidence[variable] = places[variable][cell]
            elif (name := _plain(cell.strip(), places[variable])) and not variables.is_missing(variable, name):
                evidence[variable] = variables.state(variable, name)
    return evidence
