"""Boolean expressions to CNF, by a Tseitin encoding in which every gate is fully defined."""

import re
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from kcomp.base.errors import UsageError, kind_of
from kcomp.base.options import listed
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.domain import Domain
from kcomp.cnf.formula import CNF, make_cnf

_TOKEN = re.compile(r"#.*|<[-=]>|[-=]>|&&|\|\||/\\|\\/|[^\W\d][\w.]*|\d+|\S")
_SYMBOLS = {
    "!": "~ - \N{NOT SIGN}",
    "&": "&& /\\ \N{LOGICAL AND}",
    "|": "|| \\/ \N{LOGICAL OR}",
    "^": "\N{CIRCLED PLUS} \N{XOR}",
    "->": "=> \N{RIGHTWARDS ARROW} \N{RIGHTWARDS DOUBLE ARROW}",
    "<->": "<=> \N{LEFT RIGHT ARROW} \N{LEFT RIGHT DOUBLE ARROW} \N{IDENTICAL TO}",
    "true": "1 \N{DOWN TACK}",
    "false": "0 \N{UP TACK}",
}
_SPELLINGS = {spelling: symbol for symbol, spellings in _SYMBOLS.items() for spelling in spellings.split()}
# Words mean these in any case, but only where they can: between operands, a name is no name.
_OPERAND_WORDS = {"not": "!", "true": "true", "false": "false"}
_OPERATOR_WORDS = {"and": "&", "or": "|", "xor": "^", "implies": "->", "iff": "<->"}
_BINDING = {"!": 6, "&": 5, "^": 4, "|": 3, "->": 2, "<->": 1, "(": 0}


class _Token(NamedTuple):
    text: str
    at: int
    is_name: bool = False


def _tokens(text: str, declared: Container[str]) -> Iterator[_Token]:
    """A name in `declared` is a name even if it is also one of the words."""
    after_operand = False
    for match in _TOKEN.finditer(text.replace("\N{MINUS SIGN}", "-")):
        word, words = match[0], _OPERATOR_WORDS if after_operand else _OPERAND_WORDS
        if word[0] == "#":
            continue
        if word.lower() in words and (after_operand or word not in declared):
            token = _Token(words[word.lower()], match.start())
        else:
            is_name = bool(re.match(r"[^\W\d]", word)) and (word in declared or word not in ("and", "or", "xor"))
            token = _Token(_SPELLINGS.get(word, word), match.start(), is_name)
        after_operand = token.is_name or token.text in (")", "true", "false")
        yield token


def _declared(variables: Iterable[str], text: str) -> list[str]:
    """One string lists names with spaces or commas between them, or is one name, or is single letters."""
    if isinstance(variables, str):
        words, used = variables.replace(",", " ").split(), set(_TOKEN.findall(text))
        return list(variables) if words == [variables] and variables not in used and used & set(variables) else words
    names = listed("variables", variables)
    if not all(isinstance(name, str) for name in names):
        raise UsageError(f"variables must be names, as in ['a', 'b'], not {names!r}")
    return names


class _Encoder:
    def __init__(self, names: Iterable[str]) -> None:
        self.number = {name: variable for variable, name in enumerate(names, 1)}
        self.gates: dict[tuple[object, ...], int] = {}
        self.clauses: list[list[int]] = []

    def gate(self, kind: str, a: int = 0, b: int = 0) -> int:
        key = (kind, *sorted((a, b)))
        if key not in self.gates:
            out = self.gates[key] = len(self.number) + len(self.gates) + 1
            self.clauses += {
                "true": [[out]],
                "&": [[-out, a], [-out, b], [out, -a, -b]],
                "^": [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]],
            }[kind]
        return self.gates[key]

    def operand(self, token: _Token) -> int:
        return self.number[token.text] if token.is_name else self.gate("true") * (1 if token.text == "true" else -1)

    def apply(self, operator: str, operands: list[int]) -> None:
        b = operands.pop()
        if operator == "!":
            operands.append(-b)
            return
        kind, left, right, out = {
            "&": ("&", 1, 1, 1),
            "|": ("&", -1, -1, -1),
            "->": ("&", 1, -1, -1),
            "^": ("^", 1, 1, 1),
            "<->": ("^", 1, 1, -1),
        }[operator]
        operands.append(out * self.gate(kind, left * operands.pop(), right * b))


def parse_expression(text: str, variables: Iterable[str] = ()) -> CNF:
    """A CNF with one model for each model of the expression.

    From tightest to loosest: `!`, `&`, `^`, `|`, `->` (to the right) and `<->`; also `not`, `and`,
    `xor`, `or`, `implies`, `iff`, `true` and `false` in any case, and the signs of logic. `#` starts a
    comment. Names are numbered as in `variables`, then as they appear. The gates follow, named `#1`,
    `#2`, ..., as helpers that no answer shows.

    >>> parse_expression("a & (b | !c)").names[3]
    'c'
    """
    if not isinstance(text, str):
        raise UsageError(f"expected an expression as text, such as 'a & !b', not {kind_of(text)}")
    declared = dict.fromkeys(_declared(variables, text))
    tokens = list(_tokens(text, declared))
    encoder = _Encoder(declared | dict.fromkeys(token.text for token in tokens if token.is_name))
    operands: list[int] = []
    operators = ["("]
    wants_operand = True
    for own in [*tokens, _Token("", len(text))]:
        token, closing = own.text, own.text in (")", "")
        if wants_operand and token in ("!", "("):
            operators.append(token)
        elif wants_operand and (own.is_name or token in ("true", "false")):
            operands.append(encoder.operand(own))
            wants_operand = False
        elif not wants_operand and (closing or (token in _BINDING and token not in ("!", "("))):
            while _BINDING[operators[-1]] >= (1 if closing else _BINDING[token] + (token == "->")):
                encoder.apply(operators.pop(), operands)
            if closing and (len(operators) == 1) != (token == ""):
                raise UsageError(f"{_place(text, own.at)} of the expression: the parentheses do not match")
            operators[-1:] = [] if closing else [operators[-1], token]
            wants_operand = not closing
        else:
            wanted = "a name, '!' or '('" if wants_operand else "an operator"
            raise UsageError(
                f"{_place(text, own.at)} of the expression: expected {wanted}, found {token or 'the end'!r}"
            )
    names = [*encoder.number, *(f"#{gate}" for gate in range(1, len(encoder.gates) + 1))]
    helpers = range(len(encoder.number) + 1, len(names) + 1)
    return make_cnf(
        Clauses([*encoder.clauses, operands]), Domain(len(names), dict(enumerate(names, 1)), internal=helpers)
    )


def _place(text: str, at: int) -> str:
    line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
    return f"column {column}" if line == 1 else f"line {line}, column {column}"
