"""A table for reading, in Markdown and LaTeX. A file's name is only ever text in them."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from kcomp.experiments.runner import Row

TEXT_COLUMNS = ("file", "configuration", "status", "verified", "cause")

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
_LATEX |= {special: f"\\{special}" for special in "&%$#_{}"}


class TextTable(NamedTuple):
    """`rows` have the values behind `cells`, under the keys in `columns`. `best` are the places in bold."""

    columns: Sequence[str]
    titles: Sequence[str]
    rows: list[Row]
    cells: list[list[str]]
    best: Collection[tuple[int, int]] = ()

    def marked(self, plain: Callable[[str], str], bold: str) -> list[list[str]]:
        return [
            [bold % plain(text) if (row, column) in self.best else plain(text) for column, text in enumerate(line)]
            for row, line in enumerate(self.cells)
        ]


def in_markdown(text: str) -> str:
    plain = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", plain)


def markdown(table: TextTable) -> str:
    rule = ["---" if column in TEXT_COLUMNS else "---:" for column in table.columns]
    lines = [list(map(in_markdown, table.titles)), rule, *table.marked(in_markdown, "**%s**")]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def in_latex(text: str) -> str:
    return re.sub("-(?=-)", "-{}", text.translate(str.maketrans(_LATEX)))


def latex(table: TextTable) -> str:
    lines = [list(map(in_latex, table.titles)), *table.marked(in_latex, "\\textbf{%s}")]
    head, *body = (" & ".join(line) + " \\\\\n" for line in lines)
    sides = "".join("l" if column in TEXT_COLUMNS else "r" for column in table.columns)
    return f"\\begin{{tabular}}{{{sides}}}\n{head}\\hline\n{''.join(body)}\\end{{tabular}}\n"
