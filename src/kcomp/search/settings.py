"""The options of one search, checked once."""

from collections.abc import Iterable

from kcomp.base import options


class Settings:
    """`shallow` is for the stand-ins, whose callers recurse on a circuit's depth."""

    def __init__(
        self,
        *,
        branching: str = options.BRANCHING.default,
        seed: int = options.SEED.default,
        without: Iterable[str] = options.WITHOUT.default,
        cache: int | str | None = options.CACHE.default,
        jobs: int | None = options.JOBS.default,
        scheduler: str | None = options.SCHEDULER.default,
        shallow: bool = False,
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
        self.cache: int = options.DEFAULT_CACHE_BYTES if cache is None else options.CACHE.checked(cache)
        self.shallow = shallow

    def uses(self, technique: str) -> bool:
        return technique not in self.without
