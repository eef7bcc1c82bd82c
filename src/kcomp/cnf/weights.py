"""Literal weights, read exactly."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from kcomp.base import files, upward
from kcomp.base.errors import UsageError
from kcomp.cnf.domain import Domain, Literal

Weight = int | float | str | Fraction | Decimal
Weights = Mapping[int, Weight] | Mapping[str, Weight] | Mapping[Literal, Weight] | files.Path
"""Weights by literal, or a file of weight lines."""

MAX_EXPONENT = 100_000
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([-+]?[0-9]{1,9}))?")


def to_fraction(weight: Weight) -> Fraction:
    """A weight read exactly. A float stands for its shortest decimal, so 0.1 is 1/10."""
    if isinstance(weight, int | Fraction):
        return Fraction(weight)
    parts = str(weight).replace("\N{MINUS SIGN}", "-").split("/", 1)
    for part in parts:
        match = _NUMBER.fullmatch(part)
        if not match:
            raise UsageError(f"{str(weight)[:40]!r} is not a weight such as 0.25, 2.5e-1 or 1/4")
        if abs(int(match[1] or 0)) > MAX_EXPONENT:
            raise UsageError(f"the exponent of {str(weight)[:40]} is past the limit of {MAX_EXPONENT}")
    top, bottom = (Fraction(Decimal(part)) for part in (*parts, "1")[:2])
    if not bottom:
        raise UsageError(f"the weight {weight} divides by zero")
    return top / bottom


def other_side(literal: int, weight: Fraction) -> Fraction:
    if not 0 <= weight <= 1:
        raise UsageError(f"literal {literal} has a weight outside 0 to 1, so {-literal} needs its own")
    return 1 - weight


def resolve_weights(weights: Weights, domain: Domain) -> dict[int, Fraction]:
    """Both weights of each variable mentioned. Given one side w, the other is 1 - w."""
    domain = domain.with_shown(None)
    if not isinstance(weights, Mapping):
        read: dict[int, Fraction] = upward.read_weights(weights, domain)
        return read
    given = {domain.literal(literal): to_fraction(weight) for literal, weight in weights.items()}
    return given | {-lit: other_side(lit, weight) for lit, weight in given.items() if -lit not in given}
