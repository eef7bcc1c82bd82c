"""A formula by name as a function in a manager that has its variables."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from kcomp.cnf.logic import Formula, bottom_up, parts_of


def function_of(formula: Formula, true: Any, var: Callable[[str | int], Any]) -> Any:
    """`var` gives the function of a name."""
    built: dict[Formula, Any] = {}
    one_ofs: dict[tuple[str, ...], None] = {}
    for node in bottom_up(formula):
        kind, operands, detail = parts_of(node)
        inputs = [built[operand] for operand in operands]
        if kind == "variable":
            built[node] = var(detail[0])
            one_ofs.update({detail[2]: None} if detail[2] else {})
        elif kind == "not":
            built[node] = ~inputs[0]
        elif kind == "ite":
            built[node] = inputs[0].ite(*inputs[1:])
        elif kind == "between":
            built[node] = _between(detail[0], detail[1], inputs, true)
        else:
            join = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}[kind]
            built[node] = reduce(join, inputs, true if kind == "and" else ~true)
    return reduce(operator.and_, (_between(1, 1, list(map(var, own)), true) for own in one_ofs), built[formula])


def _between(least: int, most: int, functions: list[Any], true: Any) -> Any:
    """`at_least[k]` holds where k or more of the functions so far do."""
    least, most = max(least, 0), min(most, len(functions))
    if least > most:
        return ~true
    at_least = [true] + [~true] * (most + 1)
    for function in reversed(functions):
        at_least[1:] = map(function.ite, at_least, at_least[1:])
    return at_least[least] & ~at_least[most + 1]
