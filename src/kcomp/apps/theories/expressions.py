"""SMT-LIB's S-expressions, each with its line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from kcomp.base import limits
from kcomp.base.errors import FormatError
from kcomp.base.numerals import exact_text

MAX_DEPTH = 100_000

_TOKEN = re.compile(r"""\s++|;.*+|[()]|\|[^|]*+\||"(?:[^"]|"")*+"|[^\s()|";]++|(.)""")
_SIMPLE = re.compile(r"[a-zA-Z~!@$%^&*_+=<>.?/-][a-zA-Z0-9~!@$%^&*_+=<>.?/-]*")


@dataclass(slots=True, eq=False, repr=False)
class Expression:
    """A list has `parts`. Anything else is a `word`, as it was written."""

    line: int
    word: str
    parts: "list[Expression] | None" = None

    @property
    def symbol(self) -> str | None:
        if self.word.startswith("|"):
            return self.word[1:-1]
        return self.word if self.word and self.word[0] not in '0123456789":#' else None

    def __str__(self) -> str:
        """Only its start, for a message."""
        if self.parts is None:
            return repr(self.word[:40])
        return f"'({self.parts[0].word[:40] or '('} ...)'" if self.parts else "'()'"


def definition(symbol: str, value: bool | int | Fraction) -> str:
    """One entry of a model."""
    if isinstance(value, bool):
        sort, text = "Bool", str(value).lower()
    elif isinstance(value, int):
        sort, text = "Int", exact_text(abs(value))
    else:
        sort, text = "Real", f"{exact_text(abs(value.numerator))}.0"
        text = text if value.denominator == 1 else f"(/ {text} {exact_text(value.denominator)}.0)"
    name = symbol if _SIMPLE.fullmatch(symbol) else f"|{symbol}|"
    return f"(define-fun {name} () {sort} {f'(- {text})' if value < 0 else text})"


def read_expressions(text: str, file: str) -> Iterator[Expression]:
    line, stack = 1, list[tuple[int, list[Expression]]]()
    for index, token in enumerate(_TOKEN.finditer(text)):
        word, done = token[0], None
        if token[1]:
            raise FormatError(f"this {word!r} is never closed", file, line)
        if word == "(":
            stack.append((line, []))
            if len(stack) > MAX_DEPTH:
                raise FormatError(f"nested deeper than the limit of {MAX_DEPTH}", file, line)
        elif word == ")":
            if not stack:
                raise FormatError("this ')' closes nothing", file, line)
            start, parts = stack.pop()
            done = Expression(start, "", parts)
        elif not (word[0].isspace() or word[0] == ";"):
            done = Expression(line, word)
        if done is not None and stack:
            stack[-1][1].append(done)
        elif done is not None:
            yield done
        line += word.count("\n")
        if index % 50_000 == 0:
            limits.current().check()
    if stack:
        raise FormatError("this '(' is never closed", file, stack[0][0])
