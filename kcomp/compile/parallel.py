"""One formula on several cores or machines.

The first decisions of the search make 2^d cubes. A part takes a run of neighbouring cubes through
one search, whose cache and learnt clauses carry over, and the results are joined by those decisions.
"""

import math
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import nullcontext
from typing import Any, NamedTuple

from kcomp import cluster, limits
from kcomp.compile._builders import CircuitBuilder, CountBuilder
from kcomp.compile.attempt import Attempt, Guide, circuit_maker, shrunk
from kcomp.compile.settings import Settings, available_memory
from kcomp.ddnnf._nodes import Nodes
from kcomp.ddnnf._transform import copy_children_into
from kcomp.errors import LimitError
from kcomp.sat._reduced import Reduced

_CUBES_PER_JOB = 32
_PARTS_PER_WORKER = 2
_FALSE_NODE = 0


class Work(NamedTuple):
    """All that a part needs, so that workers need no shared disk. `free` is None for a circuit."""

    formula: Reduced
    lead: Guide
    settings: Settings
    variables: list[int]
    free: int | None

    def start(self) -> Attempt[Any]:
        make = circuit_maker(self.settings) if self.free is None else CountBuilder
        return Attempt(self.formula, self.lead, self.settings, make)

    def satisfiable(self, attempt: Attempt[Any], cubes: Iterable[int]) -> Iterator[int]:
        """Search under each cube, and yield those with models. The first variable is a cube's highest bit."""
        for cube in cubes:
            signs = format(cube, f"0{len(self.variables)}b")
            if attempt.search.begin([2 * v + int(sign) for v, sign in zip(self.variables, signs, strict=False)]):
                attempt.search.run(1 << 60)
                yield cube

    def part(self, attempt: Attempt[Any], cubes: Iterable[int], share: float) -> Any:
        """A count, or the satisfiable cubes and a bundle of their circuits."""
        if self.free is not None:
            free = self.free - len(self.variables)
            return sum(attempt.builder.take(free) for _ in self.satisfiable(attempt, cubes))
        roots = {cube: attempt.builder.take() for cube in self.satisfiable(attempt, cubes)}
        del attempt.search
        return list(roots), shrunk(attempt.builder.bundle(list(roots.values())), self.settings, share)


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


def _on_threads(work: Work, warm: Attempt[Any], jobs: int) -> list[Any]:
    """Kernels release the GIL, so threads run side by side and nothing has to be copied."""
    outer = limits.current()
    shared = limits.Limits(outer.deadline, outer.ceiling)
    runs, memory = Runs(1 << len(work.variables), jobs), available_memory() // jobs

    def job(number: int) -> Any:
        attempt = work.start() if number else warm
        attempt.search.memory, attempt.search.cache_bytes = memory, work.settings.cache // jobs
        return work.part(attempt, runs.of(number), 1 / jobs)

    with ThreadPoolExecutor(jobs, initializer=limits.adopt, initargs=(shared,)) as pool:
        try:
            futures = [pool.submit(job, number) for number in range(jobs)]
            while True:
                finished, running = wait(futures, 0.05, "FIRST_EXCEPTION")
                for future in finished:
                    future.result()
                if not running:
                    return [future.result() for future in futures]
                outer.report("compiling", runs.done())
        finally:
            shared.deadline = -math.inf  # stops the other jobs after an error or Ctrl-C


def _remote_part(work: Work, cubes: range, timeout: float | None, memory: int | None) -> Any:
    with limits.limited(timeout, memory):
        return work.part(work.start(), cubes, 1)


def _on_cluster(client: Any, work: Work, jobs: int) -> list[Any]:
    active = limits.current()
    timeout = None if active.deadline == math.inf else max(active.seconds_left(), 0.001)
    memory = None if active.ceiling == math.inf else int(active.ceiling)
    runs = _even_runs(1 << len(work.variables), jobs * _PARTS_PER_WORKER)
    results = dict(cluster.as_finished(client, _remote_part, ((work, run, timeout, memory) for run in runs if run)))
    for result in results.values():
        if isinstance(result, LimitError):
            raise result
    return [results[place] for place in sorted(results)]


def _split(formula: Reduced, warm: Attempt[Any], settings: Settings, free: int | None) -> tuple[list[int], list[Any]]:
    """The variables split on, and each part's result."""
    # Where the dtree says little, the time goes into conflicts, and their variables split it more evenly.
    leading = list(dict.fromkeys([*(warm.search.most_active() if warm.weight < 1 else ()), *warm.search.decided()]))
    with nullcontext() if settings.scheduler is None else cluster.connect(settings.scheduler) as client:
        jobs = settings.jobs or (1 if client is None else cluster.thread_count(client))
        work = Work(formula, warm.lead, settings, leading[: (jobs * _CUBES_PER_JOB - 1).bit_length()], free)
        return work.variables, _on_threads(work, warm, jobs) if client is None else _on_cluster(client, work, jobs)


def count(formula: Reduced, warm: Attempt[CountBuilder], settings: Settings, free: int) -> int:
    return sum(_split(formula, warm, settings, free)[1])


def circuit(formula: Reduced, warm: Attempt[CircuitBuilder], settings: Settings) -> Nodes:
    variables, parts = _split(formula, warm, settings, None)
    builder = circuit_maker(settings)(warm.problem)
    row = [_FALSE_NODE] * (1 << len(variables))
    while parts:
        cubes, bundle = parts.pop()
        for cube, root in zip(cubes, copy_children_into(builder.store, bundle), strict=True):
            row[cube] = root
    for variable in reversed(variables):
        row = [builder.decision(variable, high, low) for high, low in zip(row[::2], row[1::2], strict=True)]
    return builder.finish(row[0])
