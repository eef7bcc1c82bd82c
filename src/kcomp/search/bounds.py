"""Bounds on a count, from the searches that a limit has stopped."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal, localcontext
from fractions import Fraction
from typing import Any

from kcomp.base.errors import LimitError
from kcomp.base.numerals import to_decimal
from kcomp.cnf.domain import Domain
from kcomp.queries._store import FALSE_NODE, constant
from kcomp.queries.question import Question
from kcomp.queries.weighted import WIDE, Weighting
from kcomp.search._builders import CircuitBuilder
from kcomp.search._replay import replay
from kcomp.search.run import Run

Reader = Callable[[Run[Any]], Any]
"""The count that a finished search has left in a builder of numbers, multiplier and all."""

_DIGITS = 10
_SLACK = Decimal("1e-11")  # relative: far more than sums in floating point lose


def bounds(domain: Domain, satisfiable: bool | None, runs: Sequence[Run[Any]], read: Reader | None) -> Any:
    """The lower and the upper: as exact as the count without weights, and Decimals with them. Ends the builders."""
    weights = domain.weights or {}
    weighted = [variable for variable in domain.counted if variable in weights] if weights else []
    if any(weights[variable] < 0 or weights[-variable] < 0 for variable in weighted):
        # Terms can cancel, so nothing that a search has found bounds the rest.
        most = _outwards(_total(domain.but(weights={literal: abs(w) for literal, w in weights.items()})), 1)
        return most.copy_negate(), most
    lower: Any
    upper: Any
    if domain.weights is None:
        lower, upper = _unit(domain) if satisfiable else 0, _unit(domain) * (1 << len(domain.counted))
    else:
        lower, upper = Decimal(0), _outwards(_total(domain), 1)
    for run in runs if upper else ():
        with suppress(LimitError, MemoryError):
            low, high = _of_search(run, domain, read)
            lower, upper = max(lower, _like(low, domain, -1)), min(upper, _like(high, domain, 1))
    with localcontext(WIDE):
        return (lower, upper) if domain.multiplier >= 0 else (-upper, -lower)


def _unit(domain: Domain) -> int | Fraction:
    """What one model counts for, without its sign."""
    return max(domain.multiplier, -domain.multiplier)


def _total(domain: Domain) -> Decimal:
    """Of all assignments, without its sign."""
    total = Weighting(Question(constant(True), domain, ()), False).count()
    return to_decimal(total).copy_abs()


def _of_search(run: Run[Any], domain: Domain, read: Reader | None) -> list[Any]:
    builder, outline = run.builder, run.outline
    assert outline is not None
    if not isinstance(builder, CircuitBuilder):
        assert read is not None
        return [read(run) if replay(builder, outline, upper) else 0 for upper in (False, True)]
    roots = [builder.whole() if replay(builder, outline, upper) else FALSE_NODE for upper in (False, True)]
    dropped = set(run.problem.source.dropped())
    kept = domain.but(shown=[v for v in domain.counted if v not in dropped], weights=domain.weights or {})
    return Weighting(Question(builder.bundle(roots), kept, ()), False).of_children()


def _outwards(size: Decimal, direction: int) -> Decimal:
    context = Context(_DIGITS, ROUND_CEILING if direction > 0 else ROUND_FLOOR, MIN_EMIN, MAX_EMAX)
    return context.normalize(context.multiply(size, WIDE.add(1, direction * _SLACK)))


def _like(bound: int | Fraction | Decimal, domain: Domain, direction: int) -> Any:
    """Without its sign, and of the type that `bounds` gives."""
    if domain.weights is not None:
        return _outwards(to_decimal(bound).copy_abs(), direction)
    if not isinstance(bound, Decimal):
        return abs(bound)
    models = Fraction(_outwards(bound.copy_abs(), direction)) / _unit(domain)
    return (math.floor(models) if direction > 0 else math.ceil(models)) * _unit(domain)
