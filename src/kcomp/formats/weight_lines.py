"""Literal weights, from every dialect of weight line."""

from collections.abc import Sequence
from fractions import Fraction

from kcomp.base.errors import FormatError, UsageError, warn
from kcomp.base.files import Line
from kcomp.cnf.domain import Domain
from kcomp.cnf.names import is_number
from kcomp.cnf.weights import other_side, to_fraction
from kcomp.formats.directives import NUMERIC

# In these a literal without a line weighs 1. In the rest, it weighs what its negation leaves of 1.
_LITERAL_BY_LITERAL = ("2020", "d4")


def parse_weights(
    lines: Sequence[Line], domain: Domain, file: str, dialect: str | None = None, *, typed: bool = False
) -> dict[int, Fraction]:
    """The weights that a file's lines give. `dialect` is set where the header or the caller settles it.

    With `typed` the file is not the formula's own, so a number in it may have been meant as a name.
    """
    signed = any(words[0].lower() == "w" and len(words) == 3 and words[1][0] == "-" for _, words in lines)
    table = _Table(domain.unhidden(), dialect, "WAPS" if signed else "Cachet", typed)
    number = 0
    try:
        for number, words in lines:
            table.read(number, words)
        lone = [literal for literal in table.weights if -literal not in table.weights]
        for literal in lone:
            number = table.lines[literal]
            by_literal = table.dialect in _LITERAL_BY_LITERAL
            table.weights[-literal] = Fraction(1) if by_literal else other_side(literal, table.weights[literal])
    except UsageError as error:
        raise FormatError(str(error), file, number) from None
    if lone and table.dialect not in (*_LITERAL_BY_LITERAL, "WAPS"):
        warn(f"{file}: line {table.lines[lone[0]]}: where one sign has the weight w, the other gets 1 - w")
    if table.dialect == "Cachet":
        half = Fraction(1, 2)
        return {sign * v: half for v in domain.counted for sign in (1, -1)} | table.weights
    return table.weights


class _Table:
    """Weights as they are read, with the line that gave each. `unclosed` is the dialect of `w` lines without a 0."""

    def __init__(self, domain: Domain, dialect: str | None, unclosed: str, typed: bool) -> None:
        self.domain, self.dialect, self.unclosed, self.typed = domain, dialect, unclosed, typed
        self.weights: dict[int, Fraction] = {}
        self.lines: dict[int, int] = {}

    def read(self, number: int, words: list[str]) -> None:
        if words[0].lower() == "w":
            fields = words[1:]
            dialect = self.unclosed if len(fields) == 2 and self.dialect != "2020" else "2020"
        elif words[1].lower() == "weights":
            fields, dialect = words[2:], "miniC2D"
        else:
            fields, dialect = words[3:], "competition"
        if self.dialect != "d4":
            if self.weights and dialect != self.dialect:
                raise UsageError(f"{dialect} weights follow {self.dialect} weights, whose defaults differ")
            self.dialect = dialect
        for literal, weight in self._all(fields) if dialect == "miniC2D" else self._one(fields):
            if self.weights.setdefault(literal, weight) != weight:
                raise UsageError(f"literal {literal} has another weight on line {self.lines[literal]}")
            self.lines.setdefault(literal, number)

    def _all(self, fields: list[str]) -> list[tuple[int, Fraction]]:
        if len(fields) != 2 * self.domain.variables:
            raise UsageError(f"expected {2 * self.domain.variables} weights, found {len(fields)}")
        return [((i // 2 + 1) * (-1) ** i, to_fraction(field)) for i, field in enumerate(fields)]

    def _one(self, fields: list[str]) -> list[tuple[int, Fraction]]:
        closed = len(fields) > 2 and fields[-1] == "0" and (len(fields) == 3 or NUMERIC.fullmatch(fields[-2]))
        if len(fields) > 2 and fields[-1 - bool(closed or fields[-1] == "0")].endswith(("i", "j")):
            raise UsageError(f"{' '.join(fields[1:])[:40]} is a complex weight, and only real ones are supported")
        *name, value = (fields[:-1] if closed else fields) or [""]
        text = " ".join(name)
        if not name or (len(name) > 1 and is_number(name[0])):
            raise UsageError("a weight line has one literal, one weight and a final 0")
        literals = [self.domain.literal(int(text))] if is_number(text) and not self.typed else self._literals(text)
        if len(literals) != 1:
            raise UsageError("a weight line has one literal, one weight and a final 0")
        literal, weight = literals[0], to_fraction(value)
        if self.dialect != "Cachet":
            return [(literal, weight)]
        if weight == -1:
            return [(literal, Fraction(1)), (-literal, Fraction(1))]
        if not 0 <= weight <= 1:
            raise UsageError(
                f"Cachet's weight is a probability or -1, not {value}; weigh {-literal} on a line of its own"
            )
        return [(literal, weight), (-literal, 1 - weight)]

    def _literals(self, text: str) -> list[int]:
        return self.domain.literals(text, True) if text[-1] in "\"'" else [self.domain.literal(text, True)]
