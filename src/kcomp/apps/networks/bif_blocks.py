"""The blocks of a BIF file, without its comments and properties."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, NoReturn

from kcomp.base import limits
from kcomp.base.errors import FormatError
from kcomp.cnf.statements import Place

QUOTED = r'"[^"\n]*"'

# A variable or a state may be called `property` too, and a sign then follows it.
_PROPERTY = rf"property(?<![^\s{{}};/]property)\s(?!\s*[,{{}})|])(?:{QUOTED}|[^;])*+(?:;|\Z)"
_NOISE = re.compile(rf"{QUOTED}|//[^\n]*|/\*.*?(?:\*/|\Z)|{_PROPERTY}", re.DOTALL)
_FLAT = rf'(?:[^{{}}"]++|{QUOTED})*+'
_WORD = re.compile(r"\S")
_START = re.compile(r"\s*+(network|variable|probability)\b")
_BLOCK = re.compile(rf"({_FLAT})\{{({_FLAT}(?:\{{{_FLAT}\}}{_FLAT})*+)\}}\s*+;?")


class Block(NamedTuple):
    """`kind head { body }`. `start` and `body_start` are places in the text."""

    kind: str
    head: str
    body: str
    start: int
    body_start: int


class Source:
    def __init__(self, text: str, file: str) -> None:
        self._text, self._file = text, file
        if "//" in text or "/*" in text or "property" in text:
            self._text = _NOISE.sub(self._blanked, text)

    def _blanked(self, noise: re.Match[str]) -> str:
        if noise[0][0] == '"':
            return noise[0]
        if noise[0].startswith("/*") and not noise[0][2:].endswith("*/"):
            self.refuse("this comment is never closed", noise.start())
        if noise[0][0] == "p" and noise[0][-1] != ";":
            self.refuse("this property has no ; at its end", noise.start())
        return "\n" * noise[0].count("\n") or " "

    def line(self, place: int) -> int:
        """Of the first word from `place` on."""
        word = _WORD.search(self._text, place)
        return bisect_left(self._line_ends, word.start() if word else place) + 1

    @cached_property
    def _line_ends(self) -> list[int]:
        return [end.start() for end in re.finditer("\n", self._text)]

    def place(self, start: int, text: str) -> Place:
        return Place(self._file, self.line(start), text)

    def refuse(self, cause: str, place: int) -> NoReturn:
        raise FormatError(cause, self._file, self.line(place))

    def blocks(self) -> Iterator[Block]:
        at = 0
        while start := _START.match(self._text, at):
            limits.current().check()
            if not (block := _BLOCK.match(self._text, start.end())):
                self.refuse(f"this {start[1]} block is not closed: a brace or a quote is missing", at)
            yield Block(start[1], block[1].strip(), block[2], start.start(1), block.start(2))
            at = block.end()
        if rest := self._text[at:].split(None, 1):
            self.refuse(f"expected network, variable or probability, found {rest[0][:40]!r}", at)


def names_in(text: str) -> list[str]:
    """Commas separate names, or if there are none, white space does."""
    if '"' not in text:
        return [name.strip() for name in text.split(",")] if "," in text else text.split()
    commas = "," in re.sub(QUOTED, "", text)
    return [unquoted(name) for name in re.findall(rf"(?:{QUOTED}|[^,])+" if commas else rf"{QUOTED}|\S+", text)]


def bracketed_names_in(text: str) -> list[str]:
    """A comma within brackets separates nothing, as in the intervals `(0, 18], (18, 65]` that pandas.cut makes."""
    if "," not in text or '"' in text:
        return names_in(text)
    names, depth = list[list[str]](), 0
    for part in text.split(","):
        names += [] if depth else [[]]
        names[-1].append(part)
        depth = max(depth + sum(map(part.count, "([")) - sum(map(part.count, ")]")), 0)
    return [",".join(parts).strip() for parts in names]


def unquoted(name: str) -> str:
    name = name.strip()
    return name[1:-1] if re.fullmatch(QUOTED, name) else name
