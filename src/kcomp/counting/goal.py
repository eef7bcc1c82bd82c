"""A count without weights, as the goal of a search."""

from collections.abc import Callable, Iterator
from typing import Any, SupportsInt

from kcomp.queries._nodes import Nodes
from kcomp.search._builders import CountBuilder
from kcomp.search._ordered import OrderedFormula
from kcomp.search.run import Run
from kcomp.simplify._reduced import Reduced


class CountGoal:
    """The search finds a density: a share of the assignments to those of the `counted` variables that are left."""

    counting = defining = exact = True

    def __init__(self, counted: int) -> None:
        self._counted = counted

    def builder(self, problem: OrderedFormula) -> CountBuilder:
        return CountBuilder(problem)

    def whole(self, run: Run[CountBuilder]) -> int:
        return run.builder.take(self._left(run))

    def part(self, run: Run[CountBuilder], split: list[int], cubes: Iterator[int]) -> int:
        free = self._left(run) - len(split)
        return sum(run.builder.take(free) for _ in cubes)

    def join(self, problem: OrderedFormula, split: list[int], parts: list[int]) -> int:
        return sum(parts)

    def of_circuit(self, dropped: list[int], nodes: Nodes) -> int:
        from kcomp.queries._numbers import Densities
        from kcomp.queries._passes import evaluate

        total: int = evaluate(nodes, Densities(nodes.largest, self._counted - len(dropped), ()))
        return total

    def values(self, formula: Reduced) -> Callable[[int], object]:
        from kcomp.bottom_up._tally import Counts

        return lambda _: Counts()

    def weights(self, formula: Reduced) -> dict[int, Any]:
        return {}

    def of_total(self, formula: Reduced, total: SupportsInt) -> int:
        return int(total) << self._counted - formula.determined() - formula.occurring_count

    def _left(self, run: Run[CountBuilder]) -> int:
        return self._counted - run.problem.source.determined()
