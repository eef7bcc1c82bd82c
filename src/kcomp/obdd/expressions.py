"""Expressions in the syntax of dd, evaluated straight into diagrams."""

import operator
import re
from collections.abc import Callable
from typing import Any

from kcomp.base.errors import UsageError, kind_of
from kcomp.cnf.precedence import BRACKET, Operator, parse

_TOKEN = re.compile(r"\\\*.*|\(\*[\s\S]*?\*\)|<[-=]>|[-=]>|&&|\|\||/\\|\\/|\\[AES]|[^\W\d][\w'.]*|\S")
_CONSTANTS = {"TRUE": True, "True": True, "true": True, "FALSE": False, "False": False, "false": False}
# From the loosest. Unlike in `parse_expression`, `^` is looser than `|`, and `=>` groups to the left.
_LEVELS: list[tuple[str, Callable[[Any, Any], Any]]] = [
    ("<=> <->", lambda f, g: ~(f ^ g)),
    ("=> ->", lambda f, g: ~f | g),
    ("-", lambda f, g: f & ~g),
    ("^ #", operator.xor),
    ("| || \\/", operator.or_),
    ("& && /\\", operator.and_),
]
_INFIX = {sign: Operator(level, apply) for level, (signs, apply) in enumerate(_LEVELS, 2) for sign in signs.split()}
_NEGATION = Operator(len(_LEVELS) + 2, operator.invert, 1)


class _Expression:
    """`_next` is the token that comes next, or at the end the empty string."""

    def __init__(self, text: str, true: Any, var: Callable[[str], Any]) -> None:
        self._matches = (match for match in _TOKEN.finditer(text) if match[0][:2] not in ("\\*", "(*"))
        self._true, self._var, self._end, self._at, self._next = true, var, len(text), 0, ""
        self._take()

    def prefix(self) -> Operator | None:
        if self._next not in ("!", "~", "(", "ite", "\\A", "\\E", "\\S"):
            return None
        if (token := self._take()) == "ite":
            self._expect("(")
            return Operator(0, type(self._true).ite, 3)
        return BRACKET if token == "(" else _NEGATION if token in "!~" else Operator(1, self._binder(token), 1)

    def operand(self) -> Any:
        if self._next in _CONSTANTS:
            return self._true if _CONSTANTS[self._take()] else ~self._true
        return self._var(self._name("a name, '!' or '('"))

    def infix(self) -> Operator | None:
        return _INFIX[self._take()] if self._next in _INFIX else None

    def close(self, sign: str) -> None:
        self._take(self._next == sign, f"an operator or {sign!r}" if sign else "an operator")

    def _binder(self, kind: str) -> Callable[[Any], Any]:
        """Reads `x, y:` after a quantifier, or `new / old, ...:` after a substitution."""
        names: dict[str, str] = {}
        while not names or self._expect(",", ":") == ",":
            new = self._name()
            names[self._name() if kind == "\\S" and self._expect("/") else new] = new
        if kind == "\\S":
            return operator.methodcaller("rename", names)
        return operator.methodcaller("exists" if kind == "\\E" else "forall", list(names))

    def _expect(self, *wanted: str) -> str:
        return self._take(self._next in wanted, " or ".join(map(repr, wanted)))

    def _name(self, wanted: str = "a name") -> str:
        return "name:" + self._take(bool(re.match(r"[^\W\d]", self._next)), wanted)

    def _take(self, fits: bool = True, wanted: str = "") -> str:
        if not fits:
            found = repr(self._next) if self._next else "the end"
            raise UsageError(f"column {self._at + 1} of the expression: expected {wanted}, found {found}")
        token, match = self._next, next(self._matches, None)
        self._at, self._next = (match.start(), match[0]) if match else (self._end, "")
        return token


def evaluate(text: str, true: Any, var: Callable[[str], Any]) -> Any:
    if not isinstance(text, str):
        raise UsageError(f"expected an expression as text, such as 'x & !y', not {kind_of(text)}")
    return parse(_Expression(text, true, var))
