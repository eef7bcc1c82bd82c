"""Linear constraints over formulas."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from kcomp.base.errors import UsageError
from kcomp.base.options import check_choice, listed
from kcomp.cnf.graph import lower_bounds
from kcomp.cnf.logic import Formula, Operand, all_of, gate
from kcomp.cnf.weights import Weight, to_fraction

RELATIONS = ("<=", ">=", "==", "<", ">", "!=")


def linear(terms: Iterable[tuple[Weight, Operand]] | Mapping[Any, Weight], relation: str, bound: Weight) -> Formula:
    """The sum of the coefficients whose formulas hold stands in this relation to the bound.

    The relation is `<=`, `>=`, `==`, `<`, `>` or `!=`. Numbers are exact, and of any sign; 0.1 is one tenth.
    A dict from formulas to coefficients can stand for the pairs.

    >>> from kcomp import count, variables
    >>> a, b = variables("a b")
    >>> count(linear([(3, a), (2, b)], "<=", 4))
    3
    """
    check_choice("the relation", relation := "==" if str(relation) == "=" else relation, RELATIONS)
    pairs = [pair[::-1] for pair in terms.items()] if isinstance(terms, Mapping) else listed("the terms", terms)
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 and _is_number(pair[0]) for pair in pairs):
        raise UsageError("each term is a coefficient and a formula, as in linear([(3, a), (2, b)], '<=', 4)")
    if not _is_number(bound):
        raise UsageError(f"the bound must be a number, not {bound!r}: move its terms to the left")
    numbers = [to_fraction(number) for number in (*(pair[0] for pair in pairs), bound)]
    unit = math.lcm(*(number.denominator for number in numbers))
    *weights, whole = (int(number * unit) for number in numbers)
    sides = [
        gate("sum", [pair[1] for pair in pairs], (tuple(sign * weight for weight in weights), least))
        for sign, least in lower_bounds("==" if relation == "!=" else relation, whole)
    ]
    return ~all_of(sides) if relation == "!=" else all_of(sides)


def _is_number(value: object) -> bool:
    return isinstance(value, str) or hasattr(value, "__float__")
