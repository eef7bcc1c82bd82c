"""Boolean expressions to CNF, by a Tseitin encoding in which every gate is fully defined."""

import re
from collections.abc import Iterable

from kcomp.base.errors import UsageError
from kcomp.cnf.formula import CNF

_TOKEN = re.compile(r"<[-=]>|[-=]>|&&|\|\||[^\W\d][\w.]*|\d+|\S")
_SPELLINGS = {"not": "!", "~": "!", "-": "!", "and": "&", "&&": "&", "or": "|", "||": "|", "xor": "^"}
_SPELLINGS |= {"=>": "->", "<=>": "<->", "1": "true", "0": "false", "True": "true", "False": "false"}
_BINDING = {"!": 6, "&": 5, "^": 4, "|": 3, "->": 2, "<->": 1, "(": 0}


def _is_name(token: str) -> bool:
    return token not in ("true", "false") and re.match(r"[^\W\d]", token) is not None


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

    def operand(self, token: str) -> int:
        return self.number.get(token) or self.gate("true") * (1 if token == "true" else -1)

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
    `xor`, `or`, `true` and `false`. Names are numbered as in `variables`, then as they appear.
    The gates follow, named `#1`, `#2`, ...

    >>> parse_expression("a & (b | !c)").names[3]
    'c'
    """
    tokens = [(_SPELLINGS.get(match[0], match[0]), match.start()) for match in _TOKEN.finditer(text)]
    encoder = _Encoder(dict.fromkeys([*variables, *(token for token, _ in tokens if _is_name(token))]))
    operands: list[int] = []
    operators = ["("]
    wants_operand = True
    for token, at in [*tokens, ("", len(text))]:
        closing = token in (")", "")
        if wants_operand and token in ("!", "("):
            operators.append(token)
        elif wants_operand and (_is_name(token) or token in ("true", "false")):
            operands.append(encoder.operand(token))
            wants_operand = False
        elif not wants_operand and (closing or (token in _BINDING and token not in ("!", "("))):
            while _BINDING[operators[-1]] >= (1 if closing else _BINDING[token] + (token == "->")):
                encoder.apply(operators.pop(), operands)
            if closing and (len(operators) == 1) != (token == ""):
                raise UsageError(f"column {at + 1} of the expression: the parentheses do not match")
            operators[-1:] = [] if closing else [operators[-1], token]
            wants_operand = not closing
        else:
            wanted = "a name, '!' or '('" if wants_operand else "an operator"
            raise UsageError(f"column {at + 1} of the expression: expected {wanted}, found {token or 'the end'!r}")
    names = [*encoder.number, *(f"#{gate}" for gate in range(1, len(encoder.gates) + 1))]
    return CNF([*encoder.clauses, operands], len(names), names=dict(enumerate(names, 1)))
