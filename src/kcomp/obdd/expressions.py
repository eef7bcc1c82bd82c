"""Expressions in the syntax of dd, evaluated straight into diagrams."""

import operator
import re
from collections.abc import Callable, Iterator
from typing import Any

from kcomp.base.errors import UsageError, kind_of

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
_BINARY = {sign: (level, apply) for level, (signs, apply) in enumerate(_LEVELS, 2) for sign in signs.split()}
_BRACKET, _QUANTIFIER, _NEGATION = 0, 1, len(_LEVELS) + 2


class _Tokens(Iterator[str]):
    """The empty string at the end."""

    def __init__(self, text: str) -> None:
        self._matches = (match for match in _TOKEN.finditer(text) if match[0][:2] not in ("\\*", "(*"))
        self._end, self._at, self._last = len(text), 0, ""

    def __next__(self) -> str:
        match = next(self._matches, None)
        self._at, self._last = (match.start(), match[0]) if match else (self._end, "")
        return self._last

    def unexpected(self, wanted: str) -> UsageError:
        found = repr(self._last) if self._last else "the end"
        return UsageError(f"column {self._at + 1} of the expression: expected {wanted}, found {found}")

    def expect(self, *wanted: str) -> str:
        if next(self) not in wanted:
            raise self.unexpected(" or ".join(map(repr, wanted)))
        return self._last

    def name(self) -> str:
        if not re.match(r"[^\W\d]", next(self)):
            raise self.unexpected("a name")
        return f"name:{self._last}"


def evaluate(text: str, true: Any, var: Callable[[str], Any]) -> Any:
    """`waiting` holds each open operator's binding, how many operands it takes, and its function."""
    if not isinstance(text, str):
        raise UsageError(f"expected an expression as text, such as 'x & !y', not {kind_of(text)}")
    tokens = _Tokens(text)
    values: list[Any] = []
    waiting: list[tuple[int, int, Callable[..., Any]]] = [(_BRACKET, 1, lambda f: f)]
    starts = [0]  # for each open bracket, how many values there were before it

    def apply() -> None:
        _, count, function = waiting.pop()
        values[-count:] = [function(*values[-count:])]

    while True:
        token = next(tokens)
        if token in ("!", "~"):
            waiting.append((_NEGATION, 1, operator.invert))
        elif token in ("\\A", "\\E", "\\S"):
            waiting.append((_QUANTIFIER, 1, _binder(token, tokens)))
        elif token == "(" or (token == "ite" and tokens.expect("(")):
            waiting.append((_BRACKET, 1, lambda f: f) if token == "(" else (_BRACKET, 3, type(true).ite))
            starts.append(len(values))
        elif re.match(r"[^\W\d]", token):
            values.append((true if _CONSTANTS[token] else ~true) if token in _CONSTANTS else var(f"name:{token}"))
            while True:
                token = next(tokens)
                while waiting[-1][0] >= (_BINARY[token][0] if token in _BINARY else _QUANTIFIER):
                    apply()
                if token in _BINARY:
                    waiting.append((_BINARY[token][0], 2, _BINARY[token][1]))
                    break
                closing = "" if len(starts) == 1 else ")" if len(values) - starts[-1] == waiting[-1][1] else ","
                if token != closing:
                    raise tokens.unexpected(f"an operator or {closing!r}" if closing else "an operator")
                if token == ",":
                    break
                apply()
                starts.pop()
                if not starts:
                    return values[0]
        else:
            raise tokens.unexpected("a name, '!' or '('")


def _binder(kind: str, tokens: _Tokens) -> Callable[[Any], Any]:
    """Reads `x, y:` after a quantifier, or `new / old, ...:` after a substitution."""
    names: dict[str, str] = {}
    while not names or tokens.expect(",", ":") == ",":
        new = tokens.name()
        names[tokens.name() if kind == "\\S" and tokens.expect("/") else new] = new
    if kind == "\\S":
        return operator.methodcaller("rename", names)
    return operator.methodcaller("exists" if kind == "\\E" else "forall", list(names))
