"""A count without weights, as the goal of a search."""

from collections.abc import Iterator

from kcomp.compile._builders import CountBuilder
from kcomp.compile._problem import Problem
from kcomp.compile.attempt import Attempt
from kcomp.queries._nodes import Nodes
from kcomp.simplify._reduced import Reduced


class CountGoal:
    """The search finds a density: a share of the assignments to those of the `counted` variables that are left."""

    counting = defining = True

    def __init__(self, counted: int) -> None:
        self._counted = counted

    def builder(self, problem: Problem) -> CountBuilder:
        return CountBuilder(problem)

    def whole(self, attempt: Attempt[CountBuilder]) -> int:
        return attempt.builder.take(self._left(attempt))

    def part(self, attempt: Attempt[CountBuilder], split: list[int], cubes: Iterator[int]) -> int:
        free = self._left(attempt) - len(split)
        return sum(attempt.builder.take(free) for _ in cubes)

    def join(self, problem: Problem, split: list[int], parts: list[int]) -> int:
        return sum(parts)

    def of_circuit(self, formula: Reduced, nodes: Nodes) -> int:
        from kcomp.queries._numbers import Densities
        from kcomp.queries._passes import evaluate

        total: int = evaluate(nodes, Densities(nodes.largest, self._counted - len(formula.dropped()), ()))
        return total

    def _left(self, attempt: Attempt[CountBuilder]) -> int:
        return self._counted - attempt.problem.source.determined()
