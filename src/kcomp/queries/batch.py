"""Many weight vectors in one call."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kcomp.base.errors import UsageError, some_of
from kcomp.cnf.domain import Domain
from kcomp.queries._batch import evaluate_rows
from kcomp.queries._transform import smooth
from kcomp.queries.question import Question

Array = NDArray[np.float64]


def evaluate_batch(question: Question, weights: ArrayLike, derive: bool, log: bool) -> tuple[Array, Array | None]:
    total = question.domain.variables
    try:
        given = np.array(weights, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise UsageError(f"weights must be an array of numbers: {error}") from None
    columns = _columns(weights, given.shape, question.domain)
    if not np.isfinite(given).all():
        raise UsageError("weights must be finite")
    pairs = given if given.ndim == 3 else np.stack([given, 1 - given], axis=2)
    if columns is not None:
        pairs, own = np.tile(_own_pairs(question.domain), (len(pairs), 1, 1)), pairs
        pairs[:, columns] = own
    allowed = np.ones((total, 2))
    for literal in question.assume:
        allowed[abs(literal) - 1, int(literal > 0)] = 0
    pairs *= allowed
    # Scaling a pair whose sum is zero, or nearly, would lose every digit.
    cancels = (np.abs(pairs.sum(axis=2)) <= 1e-3 * np.abs(pairs).max(axis=2)).any(axis=0)
    unscalable = [variable for variable in question.domain.counted if cancels[variable - 1]]
    nodes = smooth(question.nodes, unscalable) if unscalable else question.nodes
    values = np.empty(len(pairs))
    slopes = np.zeros_like(pairs) if derive else None
    evaluate_rows(nodes, question.domain.counted, pairs, log, values, slopes)
    _multiply(question.domain.multiplier, values, slopes, log)
    if slopes is None:
        return values, None
    slopes = np.where(allowed == 1, slopes, 0.0)[:, slice(None) if columns is None else columns]
    return values, slopes if given.ndim == 3 else slopes[:, :, 0] - slopes[:, :, 1]


def _columns(weights: object, shape: tuple[int, ...], domain: Domain) -> list[int] | None:
    """The variable of each column, from 0, or None if there is one for each in turn. A network keeps its parameters."""
    titles = list(getattr(weights, "columns", ()))
    by_name = domain.names and any(isinstance(title, str) for title in titles)
    by_number = titles and set(map(str, titles)) == set(map(str, domain.stated))
    if by_name or by_number:
        every = domain.unhidden()
        variables = [domain.lookup.named(t) if t in domain.lookup else every.literal(t) for t in titles]
        if len(set(variables)) < len(variables) or min(variables) < 0:
            raise UsageError("each column must be another variable")
        if missing := sorted(set(domain.stated).difference(variables)):
            raise UsageError(f"there is no column for {some_of(list(map(domain.caption, missing)))}")
        return [variable - 1 for variable in variables]
    if shape[1:] in ((domain.variables,), (domain.variables, 2)):
        return None
    if domain.parameters and shape[1:] in ((len(domain.stated),), (len(domain.stated), 2)):
        return [variable - 1 for variable in domain.stated]
    raise UsageError(
        f"weights must have the shape (rows, {domain.variables}) or (rows, {domain.variables}, 2), not {shape}"
    )


def _own_pairs(domain: Domain) -> Array:
    pairs, weights = np.ones((domain.variables, 2)), domain.weights or {}
    for variable in domain.parameters.intersection(weights):
        pairs[variable - 1] = weights[variable], weights[-variable]
    return pairs


def _multiply(factor: int | Fraction, values: Array, slopes: Array | None, log: bool) -> None:
    """In place. The factor itself may be far beyond the range of a double."""
    if factor == 1:
        return
    power = factor.numerator.bit_length() - factor.denominator.bit_length()
    mantissa = float(factor / Fraction(2) ** power)
    with np.errstate(all="ignore"):
        if log:
            values += np.log(mantissa) + power * math.log(2)
            return
        for array in (values,) if slopes is None else (values, slopes):
            np.ldexp(array * mantissa, power, out=array)
