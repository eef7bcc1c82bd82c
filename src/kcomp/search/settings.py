"""The options of one search, checked once."""

import math
from collections.abc import Iterable

from kcomp.base import limits, options
from kcomp.base._poll import UNBOUNDED
from kcomp.base.errors import UsageError


class Settings:
    """`shallow` is for the stand-ins, whose callers recurse on a circuit's depth.

    With `decisions`, the circuit is for other programs, so the TDD engine takes part only if it is asked for.
    """

    def __init__(
        self,
        *,
        branching: str = options.BRANCHING.default,
        seed: int = options.SEED.default,
        without: Iterable[str] = options.WITHOUT.default,
        cache: int | str | None = options.CACHE.default,
        jobs: int | None = options.JOBS.default,
        scheduler: str | None = options.SCHEDULER.default,
        engine: str = options.ENGINE.default,
        shallow: bool = False,
        decisions: bool = False,
    ) -> None:
        self.jobs: int | None = options.JOBS.checked(jobs)
        self.scheduler: str | None = options.SCHEDULER.checked(scheduler)
        self.threads: int = (self.jobs or 1) if scheduler is None else 1
        self.strict: bool = options.BRANCHING.checked(branching) == "dtree"
        self.seed: int = options.SEED.checked(seed)
        self.without: set[str] = options.WITHOUT.checked(without)
        if self.strict:
            # These move variables between clauses, so the dtree would no longer fit.
            self.without |= {"equivalences", "elimination", "parity"}
        self._cache: int | None = options.CACHE.checked(cache)
        self.engine: str = options.ENGINE.checked(engine)
        if self.engine == "search":
            self.without |= {"bottom-up"}
        elif self.engine == "bottom-up" and (self.strict or scheduler is not None or "bottom-up" in self.without):
            raise UsageError("--engine bottom-up cannot go with --branching dtree, --scheduler or --without bottom-up")
        self.shallow, self.decisions = shallow, decisions

    @property
    def cache(self) -> int:
        """Under a memory limit, that alone bounds it."""
        if self._cache is not None:
            return self._cache
        return options.DEFAULT_CACHE_BYTES if limits.current().ceiling == math.inf else UNBOUNDED

    def uses(self, technique: str) -> bool:
        return technique not in self.without

    @property
    def first_engine(self) -> str:
        """The one that answers if simplifying settles the formula."""
        return "search" if self.engine == "auto" else self.engine
