"""What stands within a line of UVL: names, cardinalities, attributes and constraints."""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from kcomp.apps.features.document import MOST_FEATURES, Constraint
from kcomp.apps.features.uvl_lines import Line
from kcomp.cnf import logic
from kcomp.cnf.logic import Formula
from kcomp.cnf.precedence import BRACKET, Operator, parse

_MOST_NESTING = 100  # of attributes
_MOST_DIGITS = 100
_INFIX = {
    "<=>": Operator(1, Formula.iff),
    "=>": Operator(2, Formula.implies),
    "|": Operator(3, operator.or_),
    "&": Operator(4, operator.and_),
}
_PREFIX = {"!": Operator(5, operator.invert, 1), "(": BRACKET}
_OTHER_SPELLINGS = {"->": "=>", "==>": "=>", "implies": "=>", "requires": "=>", "excludes": "=> !"}
_OTHER_SPELLINGS |= {"<->": "<=>", "iff": "<=>", "&&": "&", "and": "&", "||": "|", "or": "|"}
_ARITHMETIC = ("==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/")


def read_path(line: Line) -> list[str]:
    """A name, or several with dots between them."""
    parts: list[str] = []
    while not parts or line.skip("."):
        if line.peek().kind not in ("word", "quoted") or not line.peek().value:
            line.unexpected("a name, in double quotes unless it is one word")
        parts.append(line.take().value)
    return parts


def read_cardinality(line: Line) -> tuple[int, int]:
    def bound() -> int:
        if not (line.peek().text.isascii() and line.peek().text.isdigit() and len(line.peek().text) < _MOST_DIGITS):
            line.unexpected("a whole number")
        return int(line.take().text)

    line.expect("[")
    least = most = bound()
    if line.skip(".."):
        most = max(least, MOST_FEATURES) if line.skip("*") else bound()
    line.expect("]")
    if least > most:
        line.refuse(f"the cardinality runs from {least} down to {most}")
    return least, most


def read_attributes(line: Line, prefix: str, constraints: list[Constraint], depth: int = 0) -> dict[str, Any]:
    """A key without a value is True. Constraints go to `constraints`, with `prefix` before their names."""
    attributes: dict[str, Any] = {}

    def entry() -> None:
        if line.skip("constraint"):
            constraints.append(read_constraint(line, prefix))
        elif line.skip("constraints"):
            _read_list(line, "[]", lambda: constraints.append(read_constraint(line, prefix)))
        elif (key := ".".join(read_path(line))) in attributes:
            line.refuse(f"the attribute {key!r} is given twice")
        else:
            attributes[key] = line.peek().text in (",", "}") or value(depth)

    def value(depth: int) -> Any:
        if depth >= _MOST_NESTING:
            line.refuse(f"attributes may be nested {_MOST_NESTING} deep at most")
        if line.peek().text == "{":
            return read_attributes(line, prefix, constraints, depth + 1)
        if line.peek().text == "[":
            items: list[Any] = []
            _read_list(line, "[]", lambda: items.append(value(depth + 1)))
            return items
        sign = -1 if line.skip("-") else 1
        token = line.peek()
        if token.kind == "number" and token.text.isascii() and len(token.text) < _MOST_DIGITS:
            return sign * Fraction(line.take().text)
        if sign < 0 or (token.kind not in ("text", "quoted") and token.text not in ("true", "false")):
            line.unexpected("a number, true, false, or text in quotes")
        return line.take().text == "true" if token.kind == "word" else line.take().value

    _read_list(line, "{}", entry)
    return attributes


def _read_list(line: Line, brackets: str, read_item: Callable[[], None]) -> None:
    line.expect(brackets[0])
    while not line.skip(brackets[1]):
        read_item()
        if line.peek().text != brackets[1]:
            line.expect(",")


def read_constraint(line: Line, prefix: str) -> Constraint:
    """Up to whatever cannot go on with it. Every operator groups to the left."""
    first = line.peek()
    return Constraint(parse(_Constraint(line, prefix)), line.place_from(first))


class _Constraint:
    def __init__(self, line: Line, namespace: str) -> None:
        self._line, self._namespace = line, namespace

    def prefix(self) -> Operator | None:
        return _PREFIX[self._line.take().text] if self._line.peek().text in _PREFIX else None

    def operand(self) -> Formula:
        line, token = self._line, self._line.peek()
        if token.kind in ("number", "text") or token.text == "-" or (token.kind == "word" and line.peek(1).text == "("):
            self._refuse_arithmetic()
        if token.text in ("true", "false"):
            return logic.formula_of(line.take().text == "true")
        return logic.variable(self._namespace + ".".join(read_path(line)))

    def infix(self) -> Operator | None:
        _refuse_other_spellings(self._line)
        if self._line.peek().text in _ARITHMETIC:
            self._refuse_arithmetic()
        return _INFIX[self._line.take().text] if self._line.peek().text in _INFIX else None

    def close(self, sign: str) -> None:
        if sign and not self._line.skip(sign):
            self._line.unexpected("an operator or ')'")

    def _refuse_arithmetic(self) -> None:
        sign = self._line.peek().text[:40]
        self._line.refuse(f"arithmetic, such as {sign!r}, is not supported: only UVL's Boolean level is")


def _refuse_other_spellings(line: Line) -> None:
    """After an operand: an operator as other languages write it, or a name with a dash."""
    first, second, third = (line.peek(ahead).text for ahead in range(3))
    for written in (first + second + third, first + second, first.lower()):
        if written in _OTHER_SPELLINGS:
            line.refuse(f"UVL has no {written!r}: write {_OTHER_SPELLINGS[written]}")
    if first == "-" and line.touches_previous() and line.peek(1).kind in ("word", "number"):
        line.refuse("a name with a dash needs double quotes; arithmetic is not supported")
