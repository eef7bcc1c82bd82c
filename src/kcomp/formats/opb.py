"""Linear constraints in OPB, with the weights and projections of PBCount and PBCounter."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from kcomp.base import files, limits
from kcomp.base.errors import UsageError, warn
from kcomp.base.options import Options
from kcomp.cnf._clauses import MAX_VARIABLES
from kcomp.cnf.domain import Domain
from kcomp.cnf.formula import CNF, as_encoding, make_cnf
from kcomp.cnf.gates import Gates
from kcomp.cnf.graph import lower_bounds
from kcomp.cnf.statements import Place, Stated, Statement

if TYPE_CHECKING:
    from fractions import Fraction

MOST_DIGITS = 4000  # of a coefficient

_TOKEN = re.compile(r"~?x-[0-9]+|~?[^\W\d]\w*:?|[0-9]+\.?[0-9]*|[<>=]=?|\S")
_NUMBERED = re.compile(r"x-?0*[1-9][0-9]{0,17}")
_LITERAL = r"[-~]?x?-?[0-9]+"
_WEIGHT = re.compile(rf"(?:\*\s*(?:w|p\s+weight)\s+(?={_LITERAL}\s)|w\s+(?!.*[=;<>]))(.*)")
_PROJECTION = re.compile(r"\*\s*(?:p\s+show|ind)((?:\s+x?[0-9]\S*)+)")
_RELATIONS = (">=", "<=", "=", "==", ">", "<")
_LONGEST_TEXT = 2000  # of a constraint, as it is quoted back


class _Inequality(NamedTuple):
    """Each term is a coefficient and the literals that it multiplies, as they were spelt."""

    terms: list[tuple[int, list[str]]]
    relation: str
    bound: int
    place: Place


def parse_formula(data: bytes, file: str, option: Options) -> CNF:
    remarks: list[Place] = []
    statements = list(_statements(files.decode(data, file), file, remarks))
    if not statements and not _declared("variable", remarks):
        Place(file, 1, "").refuse("no formula: there is no '* #variable=' header and no constraint")
    spelt = (word.lstrip("~") for tokens, _ in statements for word in tokens if _is_literal(word))
    variables = _Variables(dict.fromkeys(spelt), remarks, statements)
    constraints = list(filter(None, (_inequality(tokens, place) for tokens, place in statements)))
    if (stated := _declared("constraint", remarks)) and stated[0] != len(constraints):
        warn(f"{file}: line {stated[1].line}: the header has {stated[0]} constraints, and the file {len(constraints)}")
    weights, shown = _weights(remarks, variables), _shown(remarks, variables)
    gates, quoted = Gates(variables.total), []
    for terms, relation, bound, place in constraints:
        limits.current().check()
        start = len(gates.clauses)
        try:
            sums = [(weight, gates.conjunction(list(map(variables.literal, words)))) for weight, words in terms]
            for sign, least in lower_bounds(relation, bound):
                gates.require_at_least(least, [(sign * weight, literal) for weight, literal in sums])
        except UsageError as error:
            place.refuse(str(error))
        quoted += [Statement(place, "", range(start, len(gates.clauses)))] * (start < len(gates.clauses))
    domain = Domain(variables.total, variables.names, weights, shown).with_helpers(gates.total)
    return as_encoding(Stated(make_cnf(gates.clauses, domain), quoted, gates.definitions), "linear constraints")


def _statements(text: str, file: str, remarks: list[Place]) -> Iterator[tuple[list[str], Place]]:
    """The tokens up to each semicolon. Comments and weight lines go to `remarks`."""
    tokens, lines, first = list[str](), list[str](), 0
    for number, line in enumerate(text.split("\n"), 1):
        limits.current().check()
        line = line.strip() if line.isascii() else line.translate(files.LOOKALIKES).strip()
        if _WEIGHT.fullmatch(line):
            remarks.append(Place(file, number, line))
            continue
        parts = line.split(";")
        for at, part in enumerate(map(str.strip, parts), 1):
            if part.startswith("*"):
                remarks.append(Place(file, number, ";".join(parts[at - 1 :]).strip()))
                break
            first = first if tokens else number
            tokens += _TOKEN.findall(part)
            lines += [part] * bool(part)
            if at < len(parts) and tokens:
                yield tokens, Place(file, first, f"{' '.join(lines)[:_LONGEST_TEXT]} ;")
                tokens, lines = [], []
    if tokens:
        Place(file, first, "").refuse("this constraint has no ';' at its end; the file may be cut short")


def _is_literal(token: str) -> bool:
    return token.lstrip("~").replace("-", "").isidentifier()


def _inequality(tokens: list[str], place: Place) -> _Inequality | None:
    if tokens[0] in ("soft:", "[") or tokens[:2] == ["soft", ":"]:
        place.refuse("soft constraints (WBO) are not supported: write them as WCNF")
    if tokens[0] in ("min:", "max:") or tokens[:2] in (["min", ":"], ["max", ":"]):
        warn(f"{place.file}: line {place.line}: the objective is left out, so every solution is a model")
        return None
    at = next((at for at, token in enumerate(tokens) if token in _RELATIONS), len(tokens))
    if not re.fullmatch(r"([-+] )?[0-9]+", " ".join(tokens[at + 1 :])):
        place.refuse("a constraint ends with >=, = or <=, a whole number and ';'")
    terms, sign, previous = list[tuple[int, list[str]]](), 0, ""
    for token in tokens[:at]:
        is_open = bool(terms) and not terms[-1][1]
        if token in ("+", "-") and not is_open:
            sign = (sign or 1) * (-1 if token == "-" else 1)
        elif token.isascii() and token.isdigit() and not is_open:
            terms.append(((sign or 1) * _number(token, place), []))
            sign = 0
        elif _is_literal(token):
            terms += [(sign or 1, [])] * (sign != 0 or not terms)
            terms[-1][1].append(token)
            sign = 0
        elif token != "*" or not terms or sign:
            where = f"after {previous!r}" if previous else "first"
            place.refuse(f"expected a {'variable' if is_open else 'whole number'} {where}, not {token[:40]!r}")
        previous = token[:40]
    if sign or (terms and not terms[-1][1]):
        place.refuse(f"expected a variable after {previous!r}")
    return _Inequality(terms, tokens[at], _number("".join(tokens[at + 1 :]), place), place)


def _number(text: str, place: Place) -> int:
    return int(text) if len(text) <= MOST_DIGITS else place.refuse(f"a number may have {MOST_DIGITS} digits at most")


def _declared(what: str, remarks: list[Place]) -> tuple[int, Place] | None:
    matches = ((re.search(rf"#{what}s?\s*=\s*([0-9]{{1,18}})", place.text), place) for place in remarks)
    return next(((int(match[1]), place) for match, place in matches if match), None)


class _Variables:
    """x12 is variable 12. If any has another kind of name, all are numbered as they come, and keep their names."""

    def __init__(self, spelt: dict[str, None], remarks: list[Place], statements: list[tuple[list[str], Place]]) -> None:
        is_numbered = all(map(_NUMBERED.fullmatch, spelt))
        names = dict.fromkeys(word.replace("-", "") for word in spelt)
        self.names = {} if is_numbered else dict(enumerate(names, 1))
        self._number = {name: int(name[1:]) if is_numbered else place for place, name in enumerate(names, 1)}
        used, header = max(self._number.values(), default=0), _declared("variable", remarks)
        self.total = max(used, header[0] if header else 0)
        if self.total > MAX_VARIABLES:
            (header[1] if header else statements[0][1]).refuse(f"the limit is {MAX_VARIABLES:d} variables")
        if header and used > header[0]:
            warn(f"{header[1].file}: line {header[1].line}: the header has {header[0]} variables, and the file {used}")

    def literal(self, word: str) -> int:
        return self._number[word.lstrip("~").replace("-", "")] * _sign(word)

    def remarked(self, word: str, place: Place) -> int:
        """A literal in a comment, which may lack its x, and need occur in no constraint."""
        name = re.sub(r"^(?=[0-9])", "x", word.replace("~", "").replace("-", ""))
        variable = int(name[1:]) if not self.names and _NUMBERED.fullmatch(name) else self._number.get(name, 0)
        if not 0 < variable <= self.total:
            place.refuse(f"there is no variable {word[:40]}: the total is {self.total}")
        return variable * _sign(word)


def _sign(word: str) -> int:
    return -1 if (word.count("~") + word.count("-")) % 2 else 1


def _weights(remarks: list[Place], variables: _Variables) -> dict[int, Fraction] | None:
    """As in PBCount, a literal without a line has what its negation leaves of 1, or 1 if that leaves nothing."""
    weights: dict[int, Fraction] = {}
    for place in remarks:
        if match := _WEIGHT.fullmatch(place.text):
            from kcomp.cnf.weights import to_fraction

            words = match[1].removesuffix(";").split()
            if len(words) < 2 or words[2:] not in ([], ["0"]):
                place.refuse("a weight line has one literal and one weight")
            try:
                literal, weight = variables.remarked(words[0], place), to_fraction(words[1])
            except UsageError as error:
                place.refuse(str(error))
            if weights.setdefault(literal, weight) != weight:
                place.refuse(f"{words[0]} has another weight already")
    others = {-literal: 1 - weight * (weight < 1) for literal, weight in weights.items()}
    return others | weights or None


def _shown(remarks: list[Place], variables: _Variables) -> list[int] | None:
    lines = [(match[1].split(), place) for place in remarks if (match := _PROJECTION.fullmatch(place.text))]
    shown = [variables.remarked(word, place) for words, place in lines for word in words if word != "0"]
    return list(map(abs, shown)) if lines else None
