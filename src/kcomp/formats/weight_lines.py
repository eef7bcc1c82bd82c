"""Literal weights, from every dialect of weight line."""

from collections.abc import Iterable
from fractions import Fraction

from kcomp.base import files
from kcomp.base.errors import FormatError, UsageError, warn
from kcomp.base.files import Line
from kcomp.cnf.domain import Domain
from kcomp.cnf.weights import other_side, to_fraction
from kcomp.formats.directives import is_weight_line


def read_weights(path: files.Path, domain: Domain) -> dict[int, Fraction]:
    name = files.display_name(path)
    lines = list(files.numbered_words(files.read_bytes(path), comment="#"))
    is_formula = any(words[0].lower() == "p" for _, words in lines)
    for number, words in lines:
        if not (is_formula or is_weight_line(words) or words[0][0] in "cC"):
            raise FormatError("expected a weight line such as 'c p weight 1 0.25 0'", name, number)
    lines = [line for line in lines if is_weight_line(line[1])]
    if not lines:
        raise FormatError("there are no weight lines, such as 'c p weight 1 0.25 0'", name)
    return parse_weights(lines, domain, name)


def parse_weights(lines: Iterable[Line], domain: Domain, file: str, dialect: str | None = None) -> dict[int, Fraction]:
    """The weights that a file's lines give. `dialect` is set where the header settles it."""
    table = _Table(domain, dialect)
    number = 0
    try:
        for number, words in lines:
            table.read(number, words)
        lone = [literal for literal in table.weights if -literal not in table.weights]
        for literal in lone:
            number = table.lines[literal]
            weight = Fraction(1) if table.dialect == "2020" else other_side(literal, table.weights[literal])
            table.weights[-literal] = weight
    except UsageError as error:
        raise FormatError(str(error), file, number) from None
    if lone and table.dialect != "2020":
        warn(f"{file}: line {table.lines[lone[0]]}: where one sign has the weight w, the other gets 1 - w")
    if table.dialect == "Cachet":
        half = Fraction(1, 2)
        return {sign * v: half for v in domain.counted for sign in (1, -1)} | table.weights
    return table.weights


class _Table:
    """Weights as they are read, with the line that gave each."""

    def __init__(self, domain: Domain, dialect: str | None) -> None:
        self.domain = domain
        self.dialect = dialect
        self.weights: dict[int, Fraction] = {}
        self.lines: dict[int, int] = {}

    def read(self, number: int, words: list[str]) -> None:
        if words[0].lower() == "w":
            fields = words[1:]
            dialect = "Cachet" if len(fields) == 2 and self.dialect != "2020" else "2020"
        elif words[1].lower() == "weights":
            fields, dialect = words[2:], "miniC2D"
        else:
            fields, dialect = words[3:], "competition"
        if self.weights and dialect != self.dialect:
            raise UsageError(f"{dialect} weights follow {self.dialect} weights, whose defaults differ")
        self.dialect = dialect
        for literal, weight in self._pairs(fields):
            if self.weights.setdefault(literal, weight) != weight:
                raise UsageError(f"literal {literal} has another weight on line {self.lines[literal]}")
            self.lines.setdefault(literal, number)

    def _pairs(self, fields: list[str]) -> list[tuple[int, Fraction]]:
        if self.dialect == "miniC2D":
            if len(fields) != 2 * self.domain.variables:
                raise UsageError(f"expected {2 * self.domain.variables} weights, found {len(fields)}")
            return [((i // 2 + 1) * (-1) ** i, to_fraction(field)) for i, field in enumerate(fields)]
        if len(fields) < 2 or fields[2:] not in ([], ["0"]):
            raise UsageError("a weight line has one literal, one weight and a final 0")
        literal = self.domain.literal(fields[0].replace("\N{MINUS SIGN}", "-"))
        weight = to_fraction(fields[1])
        if self.dialect != "Cachet":
            return [(literal, weight)]
        if literal < 0:
            raise UsageError("a Cachet line weighs a variable; to weigh one literal, end the line with 0")
        if weight == -1:
            return [(literal, Fraction(1)), (-literal, Fraction(1))]
        return [(literal, weight), (-literal, 1 - weight)]
