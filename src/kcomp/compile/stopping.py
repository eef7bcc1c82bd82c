"""A count or compilation that a limit stops still says what it has found, and what to try."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from kcomp.base import findings, limits
from kcomp.base.errors import LimitError, MemoryLimitError
from kcomp.cnf.domain import Domain

# Working out the bounds may pass the limits by this much, or else they are the plain ones.
_LEAST_GRACE = 0.25  # seconds
_GRACE = 0.05  # of the time taken
_MORE_MEMORY = 1.05

_HOPELESS_WIDTH = 60  # above this, a better dtree is no help


@contextmanager
def reporting(domain: Domain, work: str, read: Callable[[Any], Any] | None = None) -> Iterator[None]:
    """`work` is `count`, `estimate`, `ddnnf` or `obdd`, and `read` is as for `bounds`."""
    started = time.monotonic()
    with findings.gathered() as found:
        try:
            yield
        except (LimitError, MemoryError) as cause:
            error = cause if isinstance(cause, LimitError) else MemoryLimitError("out of memory")
            # With no memory left at all, even an import fails, and the error stays as it is.
            with suppress(MemoryError, ImportError):
                _fill_in(error, found, domain, work, read, time.monotonic() - started)
            if error is cause:
                raise
            raise error from None


def _fill_in(error: LimitError, found: findings.Findings, domain: Domain, work: str, read: Any, seconds: float) -> None:
    import traceback

    attempts = [attempt for reference in found.searches if (attempt := reference()) and attempt.outline]
    traceback.clear_frames(error.__traceback__)  # they hold the caches
    for attempt in attempts:
        attempt.abandon()
    from kcomp.compile.bounds import bounds

    outer = limits.current()
    limits.adopt(limits.Limits())
    try:
        error.lower, error.upper = bounds(domain, found.satisfiable, [], None)
        limits.adopt(
            limits.Limits(time.monotonic() + max(_LEAST_GRACE, _GRACE * seconds), _MORE_MEMORY * outer.ceiling)
        )
        if attempts:
            error.lower, error.upper = bounds(domain, found.satisfiable, attempts, read)
    except LimitError:
        pass
    finally:
        limits.adopt(outer)
    error.satisfiable = True if error.lower > 0 or error.upper < 0 else found.satisfiable
    error.width = found.width
    error.advice = _advice(error, domain, work)


def _advice(error: LimitError, domain: Domain, work: str) -> list[str]:
    short_of_memory = isinstance(error, MemoryLimitError)
    advice = ["more --memory" if short_of_memory else "a longer --timeout"]
    if error.width is None and not error.satisfiable:
        return [*advice, "kcomp solve, to see how hard one model is"]
    if work != "obdd" and not short_of_memory:
        advice.append("more --jobs")
    if work == "obdd":
        advice += ["another --order", "--to ddnnf, which is often far smaller"]
    elif error.width is not None and error.width <= _HOPELESS_WIDTH:
        advice.append("another --seed, for another dtree")
    if work in ("ddnnf", "obdd"):
        advice.append("kcomp count, check or entails, which need no circuit")
    if work == "estimate":
        advice.append("a larger --epsilon or --delta")
    elif domain.weights is None:
        advice.append("kcomp count --approximate")
    return advice
