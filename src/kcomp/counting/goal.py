"""A count, as the goal of a search."""

from collections.abc import Iterator

from kcomp.compile._builders import CountBuilder
from kcomp.compile._problem import Problem
from kcomp.compile.attempt import Attempt


class CountGoal:
    """The search finds a density, which stands for that share of the assignments to `free` variables."""

    def __init__(self, free: int) -> None:
        self._free = free

    def builder(self, problem: Problem) -> CountBuilder:
        return CountBuilder(problem)

    def whole(self, attempt: Attempt[CountBuilder]) -> int:
        return attempt.builder.take(self._free)

    def part(self, attempt: Attempt[CountBuilder], split: list[int], cubes: Iterator[int], share: float) -> int:
        return sum(attempt.builder.take(self._free - len(split)) for _ in cubes)

    def join(self, problem: Problem, split: list[int], parts: list[int]) -> int:
        return sum(parts)
