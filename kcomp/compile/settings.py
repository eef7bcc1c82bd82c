"""The options of the search, checked once."""

import operator
import resource
from collections.abc import Iterable

from kcomp import limits
from kcomp.errors import UsageError
from kcomp.sat import simplify

BRANCHING = ("auto", "dtree")
BUILDERS = ("auto", "top-down", "bottom-up")
TECHNIQUES = (*simplify.TECHNIQUES, "guidance", "portfolio", "residues", "lifting", "factoring")

_DEFAULT_CACHE = 2 << 30
_GRAIN = 4 << 20
_MOST_JOBS = 1024


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise UsageError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and not 1 <= operator.index(jobs) <= _MOST_JOBS:
        raise UsageError(f"jobs must be from 1 to {_MOST_JOBS}, not {jobs}")


class Settings:
    def __init__(
        self,
        branching: str = "auto",
        seed: int = 0,
        without: Iterable[str] = (),
        cache: int | str | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        shallow: bool = False,
    ) -> None:
        check_jobs(jobs)
        self.jobs, self.scheduler, self.shallow = jobs, scheduler, shallow
        self.parallel = scheduler is not None or (jobs or 1) > 1
        check_choice("branching", branching, BRANCHING)
        self.strict = branching == "dtree"
        self.seed = operator.index(seed) % (1 << 64)
        self.without = set(without.replace(",", " ").split() if isinstance(without, str) else without)
        for technique in self.without:
            check_choice("a technique to go without", technique, TECHNIQUES)
        if self.strict:
            # These two move variables between clauses, so the dtree would no longer fit.
            self.without |= {"equivalences", "elimination"}
        self.cache = _DEFAULT_CACHE if cache is None else limits.parse_memory(cache)

    def uses(self, technique: str) -> bool:
        return technique not in self.without


def available_memory() -> int:
    """Bytes for the cache and the circuit, rounded so that noise in the process size changes nothing."""
    room = min(0.85 * limits.current().bytes_left(), 1 << 60)
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        room = min(room, address_space / 2)
    return max(_GRAIN // 4, int(room) // _GRAIN * _GRAIN)
