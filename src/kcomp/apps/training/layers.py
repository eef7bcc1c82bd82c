"""What PyTorch and JAX share: a circuit in layers, and the shapes that it takes.

Each variable's pair of weights is scaled to sum to 1, so the circuit need not be smooth. A literal's flow is
the probability of the branches that mention it, and the rest of a variable's is split by its pair.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kcomp.apps.training._pairs import paired
from kcomp.base.errors import UsageError
from kcomp.queries.question import Question

Slots = NDArray[np.int64]


class Layers(NamedTuple):
    """Gate i reads `left[i]` and `right[i]`, and fills slot `inputs + i`. `spans` has each layer's gates.

    `counted` is by variable. `allowed` and `log_weights` are by variable and sign, true first.
    """

    inputs: int
    left: Slots
    right: Slots
    spans: list[tuple[int, int, bool]]  # the start, the end, and whether they are sums
    root: int
    counted: NDArray[np.bool_]
    allowed: NDArray[np.bool_]
    log_weights: NDArray[np.float64]
    log_multiplier: float


def layers_of(question: Question) -> Layers:
    domain = question.domain
    if domain.multiplier < 0:
        raise UsageError("the multiplier is negative, so the count has no logarithm")
    inputs = 2 * domain.variables + 2
    *gates, root = paired(question.nodes, inputs)
    left, right, layer = (np.asarray(own, np.int64) for own in gates)
    order = np.argsort(layer, kind="stable")
    moved = np.arange(inputs + len(order))
    moved[inputs + order] = moved[inputs:].copy()
    numbers, starts, sizes = np.unique(layer[order], return_index=True, return_counts=True)
    spans = list(zip(starts.tolist(), (starts + sizes).tolist(), (numbers % 2 == 1).tolist(), strict=True))
    counted, allowed = np.zeros(domain.variables, bool), np.ones((domain.variables, 2), bool)
    counted[[variable - 1 for variable in domain.counted]] = True
    for literal in question.assume:
        allowed[abs(literal) - 1, int(literal > 0)] = False
    log_weights = np.zeros((domain.variables, 2))
    for literal, weight in (domain.weights or {}).items():
        log_weights[abs(literal) - 1, int(literal < 0)] = _log(weight)
    wiring = moved[left[order]], moved[right[order]], spans, int(moved[root])
    return Layers(inputs, *wiring, counted, allowed, log_weights, _log(domain.multiplier))


def _log(number: int | Fraction) -> float:
    if number <= 0:
        return math.nan if number else -math.inf
    return math.log(number.numerator) - math.log(number.denominator)


def batch_shape(shape: Sequence[int], variables: int, logits: bool) -> tuple[int, ...]:
    """What comes before the axes of one row."""
    row = (variables,) if logits else (variables, 2)
    if tuple(shape[-len(row) :]) != row:
        wanted = (
            f"logits of the shape (..., {variables})" if logits else f"log weights of the shape (..., {variables}, 2)"
        )
        advice = "" if logits else "; for one logit a variable, make the function with logits=True"
        raise UsageError(f"expected {wanted}, not {tuple(shape)}{advice}")
    return tuple(shape[: -len(row)])
