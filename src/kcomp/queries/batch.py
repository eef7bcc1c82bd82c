"""Many weight vectors in one call."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kcomp.base.errors import UsageError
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
    if given.shape[1:] not in ((total,), (total, 2)):
        raise UsageError(f"weights must have the shape (rows, {total}) or (rows, {total}, 2), not {given.shape}")
    if not np.isfinite(given).all():
        raise UsageError("weights must be finite")
    pairs = given if given.ndim == 3 else np.stack([given, 1 - given], axis=2)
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
    slopes = np.where(allowed == 1, slopes, 0.0)
    return values, slopes if given.ndim == 3 else slopes[:, :, 0] - slopes[:, :, 1]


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
