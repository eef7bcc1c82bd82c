"""Files that hold only weights, or a formula whose weights are wanted."""

import re
from collections.abc import Iterable
from fractions import Fraction

from kcomp.base import files
from kcomp.base.errors import FormatError, warn
from kcomp.base.files import Line
from kcomp.cnf.alignment import line_up
from kcomp.cnf.domain import Domain
from kcomp.cnf.names import is_number
from kcomp.formats.declarations import Declarations
from kcomp.formats.directives import NUMERIC, is_directive, is_weight_line
from kcomp.formats.weight_lines import parse_weights

_HEADER = re.compile(rb"^\s*p\s+([pw]?cnf)\s+([0-9]{1,9})\b", re.IGNORECASE | re.MULTILINE)
_EXPECTED = "expected a weight line, such as 'Sunroof 0.25' or 'c p weight 1 0.25 0'"


def read_weights(paths: Iterable[files.Path], domain: Domain) -> dict[int, Fraction]:
    weights: dict[int, Fraction] = {}
    for path in paths:
        file, text = files.display_name(path), files.plain_text(files.read_bytes(path))
        header = _HEADER.search(text)
        found = _of_formula(text, header, domain, file) if header else _of_table(text, domain, file)
        if not found:
            raise FormatError("there are no weight lines, such as 'Sunroof 0.25' or 'c p weight 1 0.25 0'", file)
        for literal, weight in found.items():
            if weights.setdefault(literal, weight) != weight:
                raise FormatError(f"literal {literal} has another weight in an earlier file", file)
    return weights


def _of_formula(text: bytes, header: re.Match[bytes], domain: Domain, file: str) -> dict[int, Fraction]:
    """Its numbers are positions in that file, so its names, if it has any, say which variable is which."""
    declarations = Declarations(file)
    for number, line in enumerate(files.decode(text).split("\n"), 1):
        if line.lstrip()[:1].isalpha():
            declarations.take(number, line, [files.plain_signs(word) for word in line.split()])
    lines, dialect = declarations.weight_lines, "2020" if header[1].lower() == b"wcnf" else None
    names = declarations.names(int(header[2]))
    if not (names and domain.names):
        return parse_weights(lines, domain, file, dialect)
    own = Domain(int(header[2]), names)
    weighted = own.but(weights=parse_weights(lines, own, file, dialect))
    weights = line_up(domain.but(shown=None), weighted, None, ("the formula", file)).second.weights or {}
    return {literal: weight for literal, weight in weights.items() if abs(literal) <= domain.variables}


def _of_table(text: bytes, domain: Domain, file: str) -> dict[int, Fraction]:
    lines: list[Line] = []
    for number, words in files.numbered_words(text, domain.lookup.words | {"c", "C"}):
        if (entry := _entry(words, domain)) is not None:
            lines.append((number, ["c", "p", "weight", *entry]))
        elif is_weight_line(words):
            lines.append((number, words))
        elif words[0] not in ("c", "C"):
            if words[0][0] not in "cC" or words[0] in domain.lookup or NUMERIC.search(words[-1]):
                raise FormatError(_EXPECTED, file, number)
            warn(f"{file}: line {number}: taking this line as a comment")
        elif is_directive(words) and words[2].lower() != "show":
            raise FormatError(f"{_EXPECTED}, not {' '.join(words[:3])!r}", file, number)
        elif is_directive(words) or words[1:3] == ["MUST", "MULTIPLY"]:
            warn(f"{file}: line {number}: only weights are read from this file, so this line has no effect")
    return parse_weights(lines, domain, file, typed=True)


def _has_decimal_comma(line: re.Match[str], domain: Domain) -> bool:
    """`Level 0,7` weighs the variable `Level 0`, if there is one."""
    bare, longer = (text.removeprefix("-").strip("\"'") for text in (line[1], line[0].rpartition(",")[0]))
    return (is_number(bare) or bare.removeprefix("name:") in domain.lookup) and longer not in domain.lookup


def _entry(words: list[str], domain: Domain) -> list[str] | None:
    """The literal and weight of a line such as `Sunroof 0.25`, `7 0.25 0` or `Sunroof,0.25`."""
    line = " ".join(words)
    if (comma := re.fullmatch(r"(.*?\S)(?: ?[;:=] ?| )(-?[0-9]+,[0-9]+)", line)) and _has_decimal_comma(comma, domain):
        # 1,000 may be a thousand. It keeps its comma, and is refused.
        is_doubtful = re.fullmatch(r"-?[1-9][0-9]{0,2},[0-9]{3}", comma[2])
        return [comma[1], comma[2] if is_doubtful else comma[2].replace(",", "."), "0"]
    match = re.fullmatch(rf"(.*?\S)(?: ?[,;:=] ?| )({NUMERIC.pattern})(?: 0)?", line)
    if match is None:
        return None
    bare = match[1].removeprefix("-").strip("\"'")
    if is_number(bare) or bare in domain.lookup or words[0].lower() not in ("c", "w"):
        return [match[1], match[2], "0"]
    return None
