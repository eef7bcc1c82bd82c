"""Soft clauses of any exact weight, as the solvers take them: with whole weights above 0."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from kcomp.base.errors import UsageError
from kcomp.base.numerals import exact_text, finite_decimal_text
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.gates import Gates
from kcomp.cnf.weights import to_fraction

MAX_WEIGHT = (1 << 63) - 1

Cost = int | Fraction
Weighted = tuple[Cost, list[int]]


def checked_weight(weight: Any) -> Cost:
    """A float stands for its shortest decimal."""
    exact = (
        Fraction(int(weight))
        if hasattr(weight, "__index__") and not getattr(weight, "ndim", 0)
        else to_fraction(weight)
    )
    if abs(exact) > MAX_WEIGHT:
        raise UsageError(f"the weight {str(weight)[:40]} is not below 2^63")
    if exact.denominator > MAX_WEIGHT**2:
        raise UsageError(f"the weight {str(weight)[:40]} has too many decimal places")
    return _simplest(exact)


def cost_text(cost: Cost) -> str:
    """Exact: in decimals if it has finitely many."""
    is_finite = 10 ** cost.denominator.bit_length() % cost.denominator == 0
    return finite_decimal_text(cost) if is_finite and isinstance(cost, Fraction) else exact_text(cost)


def _simplest(cost: Cost) -> Cost:
    return cost.numerator if cost.denominator == 1 else cost


class WholeWeights:
    """A negative weight is paid at the start, and its size again wherever its clause holds.

    `hard` defines a helper for each such clause, numbered after `variables`.
    """

    def __init__(self, hard: Clauses, soft: Sequence[Weighted], variables: int) -> None:
        self._unit = math.lcm(*{weight.denominator for weight, _ in soft})
        self._paid: Cost = sum(weight for weight, _ in soft if weight < 0)
        gates = Gates(variables, hard.copy() if self._paid else None)
        self.soft: list[tuple[int, list[int]]] = [
            (abs(int(weight * self._unit)), clause if weight >= 0 else [-gates.disjunction(clause)])
            for weight, clause in soft
        ]
        self.hard, self.variables = gates.clauses if self._paid else hard, gates.total

    def cost(self, whole: int) -> Cost:
        return _simplest(Fraction(whole, self._unit) + self._paid)
