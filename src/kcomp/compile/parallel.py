"""One formula on several cores or machines.

The first decisions of the search make 2^d cubes. A part takes a run of neighbouring cubes through
one search, whose cache and learnt clauses carry over, and the results are joined by those decisions.
"""

import math
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import nullcontext
from typing import Any, Generic

from kcomp.base import cluster, limits
from kcomp.base.errors import LimitError
from kcomp.compile.attempt import Attempt, B, Goal, Guide, Part, Result, cube_literals
from kcomp.compile.settings import Settings, available_memory
from kcomp.simplify._reduced import Reduced

_CUBES_PER_JOB = 32  # from 8 to 4,096 measured alike
_PARTS_PER_WORKER = 2  # so that a lost worker costs half of its share
_REPORT_SECONDS = 0.05


class Work(Generic[B, Part]):
    """All that a part needs, so that workers need no shared disk."""

    def __init__(
        self, formula: Reduced, lead: Guide, goal: Goal[B, Part, object], settings: Settings, split: list[int]
    ) -> None:
        self.formula, self.lead, self.goal, self.settings, self.split = formula, lead, goal, settings, split

    def start(self) -> Attempt[B]:
        return Attempt(self.formula, self.lead, self.settings, self.goal.builder)

    def part(self, attempt: Attempt[B], cubes: Iterable[int], share: float) -> Part:
        return self.goal.part(attempt, self.split, self._satisfiable(attempt, cubes), share)

    def _satisfiable(self, attempt: Attempt[B], cubes: Iterable[int]) -> Iterator[int]:
        """Search under each cube, and yield those with models."""
        return (cube for cube in cubes if attempt.run_under(cube_literals(self.split, cube)))


def _even_runs(cubes: int, count: int) -> list[range]:
    return [range(cubes * run // count, cubes * (run + 1) // count) for run in range(count)]


class Runs:
    """Hands each job its own run of cubes, and then the far half of the longest run that is left."""

    def __init__(self, cubes: int, jobs: int) -> None:
        self._left = _even_runs(cubes, jobs)
        self._cubes = cubes
        self._lock = threading.Lock()

    def of(self, job: int) -> Iterator[int]:
        while True:
            with self._lock:
                if not self._left[job]:
                    longest = max(range(len(self._left)), key=lambda other: len(self._left[other]))
                    run = self._left[longest]
                    self._left[longest], self._left[job] = run[: len(run) // 2], run[len(run) // 2 :]
                if not self._left[job]:
                    return
                cube, self._left[job] = self._left[job][0], self._left[job][1:]
            yield cube

    def done(self) -> float:
        return 1 - sum(map(len, self._left)) / self._cubes


def _on_threads(work: Work[B, Part], warm: Attempt[B], jobs: int) -> list[Part]:
    """Kernels release the GIL, so threads run side by side and nothing has to be copied."""
    outer = limits.current()
    shared = limits.Limits(outer.deadline, outer.ceiling)
    runs, memory = Runs(1 << len(work.split), jobs), available_memory() // jobs

    def job(number: int) -> Part:
        attempt = work.start() if number else warm
        attempt.search.memory = int(memory * warm.memory_share)
        attempt.search.cache_bytes = work.settings.cache // jobs
        return work.part(attempt, runs.of(number), 1 / jobs)

    with ThreadPoolExecutor(jobs, initializer=limits.adopt, initargs=(shared,)) as pool:
        try:
            futures = [pool.submit(job, number) for number in range(jobs)]
            while True:
                finished, running = wait(futures, _REPORT_SECONDS, "FIRST_EXCEPTION")
                for future in finished:
                    future.result()
                if not running:
                    return [future.result() for future in futures]
                outer.report("compiling", runs.done())
        finally:
            shared.deadline = -math.inf  # stops the other jobs after an error or Ctrl-C


def _remote_part(work: Work[B, Part], cubes: range, timeout: float | None, memory: int | None) -> Part:
    with limits.limited(timeout, memory):
        return work.part(work.start(), cubes, 1)


def _on_cluster(client: Any, work: Work[B, Part], jobs: int) -> list[Part]:
    active = limits.current()
    timeout = None if active.deadline == math.inf else max(active.seconds_left(), 0.001)
    memory = None if active.ceiling == math.inf else int(active.ceiling)
    runs = _even_runs(1 << len(work.split), jobs * _PARTS_PER_WORKER)
    parts = {}
    for place, part in cluster.as_finished(client, _remote_part, ((work, run, timeout, memory) for run in runs if run)):
        if isinstance(part, LimitError):
            raise part
        parts[place] = part
    return [parts[place] for place in sorted(parts)]


def _leading_variables(warm: Attempt[B]) -> list[int]:
    """Where the dtree says little, the time goes into conflicts, and their variables split it more evenly."""
    active = warm.search.most_active() if warm.weight < 1 else []
    return list(dict.fromkeys([*active, *warm.search.decided()]))


def in_parts(warm: Attempt[B], goal: Goal[B, Part, Result], settings: Settings) -> Result:
    with nullcontext() if settings.scheduler is None else cluster.connect(settings.scheduler) as client:
        jobs = settings.jobs or (1 if client is None else cluster.thread_count(client))
        split = _leading_variables(warm)[: (jobs * _CUBES_PER_JOB - 1).bit_length()]
        work = Work(warm.problem.source, warm.lead, goal, settings, split)
        parts = _on_threads(work, warm, jobs) if client is None else _on_cluster(client, work, jobs)
    return goal.join(warm.problem, split, parts)
