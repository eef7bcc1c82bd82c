"""Parsing operators by precedence, without recursion. Each syntax brings its own tokens, table and errors."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol


class Operator(NamedTuple):
    """The greater `binding` is the tighter. At 0 it opens a bracket, with `arity` parts between commas."""

    binding: int
    apply: Callable[..., Any]
    arity: int = 2
    groups_right: bool = False


BRACKET = Operator(0, lambda value: value, 1)


class Syntax(Protocol):
    def prefix(self) -> Operator | None:
        """Read a prefix operator or an opening bracket, if one is next."""

    def operand(self) -> Any: ...

    def infix(self) -> Operator | None:
        """Read a binary operator, if one is next."""

    def close(self, sign: str) -> None:
        """Read `,` or `)`, or with no sign see that the expression ends."""


def parse(syntax: Syntax) -> Any:
    values: list[Any] = []
    waiting, starts = [BRACKET], [0]  # for each open bracket, how many values there were before it

    def apply() -> None:
        operator = waiting.pop()
        values[-operator.arity :] = [operator.apply(*values[-operator.arity :])]

    while starts:
        while prefix := syntax.prefix():
            waiting.append(prefix)
            starts += [len(values)] * (not prefix.binding)
        values.append(syntax.operand())
        while starts:
            infix = syntax.infix()
            while waiting[-1].binding >= (infix.binding + infix.groups_right if infix else 1):
                apply()
            if infix:
                waiting.append(infix)
                break
            is_full = len(values) - starts[-1] == waiting[-1].arity
            syntax.close("" if len(starts) == 1 else ")" if is_full else ",")
            if not is_full:
                break
            apply()
            starts.pop()
    return values[0]
