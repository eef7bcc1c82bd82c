"""One formula on the workers of a cluster.

The first decisions of the search make 2^d cubes. A part takes a run of neighbouring cubes through
one search, whose cache and learnt clauses carry over, and the results are joined by those decisions.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any, Generic

from kcomp.base import cluster, limits
from kcomp.base.errors import LimitError
from kcomp.search.goal import Goal, Part, Result, cube_literals
from kcomp.search.kernels import Guide
from kcomp.search.run import B, Run
from kcomp.search.settings import Settings
from kcomp.simplify._reduced import Reduced

_CUBES_PER_JOB = 32  # from 8 to 4,096 measured alike
_PARTS_PER_WORKER = 2  # so that a lost worker costs half of its share


class Shipment(Generic[B, Part]):
    """All that a part needs, so that workers need no shared disk."""

    def __init__(
        self, formula: Reduced, guide: Guide, goal: Goal[B, Part, object], settings: Settings, split: list[int]
    ) -> None:
        self.formula, self.guide, self.goal, self.settings, self.split = formula, guide, goal, settings, split

    def part(self, cubes: Iterable[int]) -> Part:
        search = Run(self.formula, self.guide, self.settings, self.goal.builder)
        return self.goal.part(search, self.split, self._satisfiable(search, cubes))

    def _satisfiable(self, search: Run[B], cubes: Iterable[int]) -> Iterator[int]:
        """Search under each cube, and yield those with models."""
        return (cube for cube in cubes if search.under(cube_literals(self.split, cube)))


def _even_runs(cubes: int, count: int) -> list[range]:
    return [range(cubes * run // count, cubes * (run + 1) // count) for run in range(count)]


def _remote_part(shipment: Shipment[B, Part], cubes: range, timeout: float | None, memory: int | None) -> Part:
    with limits.limited(timeout, memory):
        return shipment.part(cubes)


def _on_cluster(client: Any, shipment: Shipment[B, Part], jobs: int) -> list[Part]:
    active = limits.current()
    timeout = None if active.deadline == math.inf else max(active.seconds_left(), 0.001)
    memory = None if active.ceiling == math.inf else int(active.ceiling)
    runs = _even_runs(1 << len(shipment.split), jobs * _PARTS_PER_WORKER)
    parts = {}
    for place, part in cluster.as_finished(
        client, _remote_part, ((shipment, run, timeout, memory) for run in runs if run)
    ):
        if isinstance(part, LimitError):
            raise part
        parts[place] = part
    return [parts[place] for place in sorted(parts)]


def _leading_variables(warm: Run[B]) -> list[int]:
    """Where the dtree says little, the time goes into conflicts, and their variables split it more evenly."""
    active = warm.search.most_active() if warm.weight < 1 else []
    return list(dict.fromkeys([*active, *warm.search.decided()]))


def in_parts(warm: Run[B], goal: Goal[B, Part, Result], settings: Settings) -> Result:
    assert settings.scheduler is not None
    with cluster.connect(settings.scheduler) as client:
        jobs = settings.jobs or cluster.thread_count(client)
        split = _leading_variables(warm)[: (jobs * _CUBES_PER_JOB - 1).bit_length()]
        shipment = Shipment(warm.problem.source, warm.guide, goal, settings, split)
        parts = _on_cluster(client, shipment, jobs)
    return goal.join(warm.problem, split, parts)
