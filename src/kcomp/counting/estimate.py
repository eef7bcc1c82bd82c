"""What an approximate count returns."""

from typing import NamedTuple

from kcomp.base.errors import UsageError
from kcomp.base.options import DELTA, EPSILON
from kcomp.cnf.domain import Domain


class Guarantee(NamedTuple):
    epsilon: float
    delta: float


class Estimate(int):
    """Within a factor 1 + `epsilon` of the count, with probability at least 1 - `delta`. If `exact`, the count."""

    exact: bool
    epsilon: float
    delta: float


def checked_guarantee(epsilon: float, delta: float) -> Guarantee:
    return Guarantee(EPSILON.checked(epsilon), DELTA.checked(delta))


def refuse_weights(domain: Domain) -> None:
    if domain.weights is not None:
        plain = domain.but(weights=None).task
        cause = "an approximate count takes no weights, as its guarantee would not hold"
        raise UsageError(f"{cause}: count exactly, or ignore them with --task {plain} (task=)")
    if not isinstance(domain.multiplier, int):
        raise UsageError("an approximate count is a whole number, and this formula's multiplier is not: count exactly")


def estimate_of(count: int, exact: bool, guarantee: Guarantee) -> Estimate:
    estimate = Estimate(count)
    estimate.exact, (estimate.epsilon, estimate.delta) = exact, guarantee
    return estimate
