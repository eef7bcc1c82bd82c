"""Literal weights, read exactly."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any

from kcomp.base import files
from kcomp.base.errors import UsageError, kind_of
from kcomp.cnf.domain import Domain, Literal

Weight = int | float | str | Fraction | Decimal
Weights = Mapping[int, Weight] | Mapping[str, Weight] | Mapping[Literal, Weight] | Iterable[Any] | files.Path
"""Weights by literal, a weight or a pair for each variable in turn, or a file of weight lines."""

MAX_EXPONENT = 100_000
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([-+]?[0-9]{1,9}))?")


def to_fraction(weight: Weight) -> Fraction:
    """A weight read exactly. A float stands for its shortest decimal, so 0.1 is 1/10."""
    if isinstance(weight, int | Fraction):
        return Fraction(weight)
    parts = str(weight).replace("\N{MINUS SIGN}", "-").split("/", 1)
    for part in parts:
        match = _NUMBER.fullmatch(part)
        if not match and re.fullmatch(r"[-+.()0-9eE]*[0-9][ij]\)?", part):
            raise UsageError(f"{str(weight)[:40]} is a complex weight, and only real ones are supported")
        if not match and re.fullmatch(r"-?[0-9]+,[0-9]+", part):
            raise UsageError(f"the weight {part[:40]} has a comma: write a decimal point, and no mark for thousands")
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
    if isinstance(weights, str | os.PathLike):
        from kcomp.formats.weights_file import read_weights

        return read_weights([weights], domain)
    given: dict[int, Fraction] = {}
    for literal, weight in _entries(weights, domain):
        for own, value in zip((literal, -literal), _sides(weight), strict=False):
            if given.setdefault(own, value) != value:
                raise UsageError(f"literal {own} is given two weights, {given[own]} and {value}")
    return given | {-lit: other_side(lit, weight) for lit, weight in given.items() if -lit not in given}


def _entries(weights: Any, domain: Domain) -> Iterable[tuple[int, Any]]:
    if hasattr(weights, "items"):
        every = domain.unhidden()
        return ((every.literal(literal), weight) for literal, weight in weights.items())
    if isinstance(weights, Set | bytes) or not isinstance(weights, Iterable):
        raise UsageError(f"weights are a dict such as {{1: 0.3}}, a list or a file, not {kind_of(weights)}")
    weights = list(weights)
    for variables in (domain.own, domain.counted, domain.stated):
        if len(weights) == len(variables):
            return zip(variables, weights, strict=True)
    raise UsageError(
        f"a list of weights has one for each of the {len(domain.own)} variables, or a pair for true and false, "
        f"and this has {len(weights)}; to weigh only some, write a dict such as {{1: 0.3}}"
    )


def _sides(weight: Any) -> list[Fraction]:
    if isinstance(weight, str) or not isinstance(weight, Iterable):
        return [to_fraction(weight)]
    sides = [to_fraction(side) for side in weight]
    if len(sides) != 2 or isinstance(weight, Set | Mapping):
        raise UsageError(f"a variable has one weight, or a pair for true and false, not {weight!r}")
    return sides
