"""A count or compilation that a limit stops still says what it has found, and what to try."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from kcomp.base import checkpoints, findings, limits
from kcomp.base.errors import LimitError, MemoryLimitError
from kcomp.cnf.domain import Domain

# Working out the bounds may pass the limits by this much, or else they are the plain ones.
_LEAST_GRACE = 0.25  # seconds
_GRACE = 0.05  # of the time taken
_MORE_MEMORY = 1.05

WITHOUT_CIRCUIT = "kcomp count, check or entails, which need no circuit"

_HOPELESS_WIDTH = 60  # above this, a better dtree is no help


@contextmanager
def reporting(
    domain: Domain, tips: Sequence[str], read: Callable[[Any], Any] | None = None, searches: bool = True
) -> Iterator[None]:
    """Add bounds and advice to a limit's error. `read` is as for `bounds`. If it `searches`, jobs and dtrees help."""
    started = time.monotonic()
    with findings.gathered() as found:
        try:
            yield
        except (LimitError, MemoryError) as cause:
            error = cause if isinstance(cause, LimitError) else MemoryLimitError("out of memory")
            checkpoints.current().stop()
            vars(cause).pop("holders", None)
            # With no memory left at all, even an import fails, and the error stays as it is.
            with suppress(MemoryError, ImportError):
                _fill_in(error, found, domain, read, time.monotonic() - started)
                error.advice = _advice(error, tips, searches)
            if error is cause:
                raise
            raise error from None


def _fill_in(error: LimitError, found: findings.Findings, domain: Domain, read: Any, seconds: float) -> None:
    import traceback

    runs = [run for reference in found.searches if (run := reference()) and run.outline]
    traceback.clear_frames(error.__traceback__)  # they hold the caches
    for run in runs:
        run.abandon()
    from kcomp.search.bounds import bounds

    outer = limits.current()
    limits.adopt(limits.Limits())
    try:
        error.lower, error.upper = bounds(domain, found.satisfiable, [], None)
        limits.adopt(
            limits.Limits(time.monotonic() + max(_LEAST_GRACE, _GRACE * seconds), _MORE_MEMORY * outer.ceiling)
        )
        if runs:
            error.lower, error.upper = bounds(domain, found.satisfiable, runs, read)
    except LimitError:
        pass
    finally:
        limits.adopt(outer)
    error.satisfiable = True if error.lower > 0 or error.upper < 0 else found.satisfiable
    error.width = found.width


def _advice(error: LimitError, tips: Sequence[str], searches: bool) -> list[str]:
    short_of_memory = isinstance(error, MemoryLimitError)
    advice = ["more --memory" if short_of_memory else "a longer --timeout"]
    if error.width is None and not error.satisfiable:
        return [*advice, "kcomp solve, to see how hard one model is"]
    if searches and not short_of_memory:
        advice.append("more --jobs")
    if searches and error.width is not None and error.width <= _HOPELESS_WIDTH:
        advice.append("another --seed, for another dtree")
    return [*advice, *tips]


def estimating(domain: Domain) -> list[str]:
    """The advice to estimate, where that is possible."""
    return ["kcomp count --approximate"] * (domain.weights is None)
