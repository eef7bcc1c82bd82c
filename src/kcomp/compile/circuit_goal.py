"""A circuit, as the goal of a search."""

from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple

from kcomp.base import limits
from kcomp.ddnnf._factor import bytes_needed, factor
from kcomp.queries._nodes import Nodes
from kcomp.queries._store import FALSE_NODE
from kcomp.search._builders import CircuitBuilder
from kcomp.search._ordered import OrderedFormula
from kcomp.search.goal import Result
from kcomp.search.run import Run
from kcomp.search.settings import Settings


class Bundle(NamedTuple):
    """The circuits of some cubes, as the children of one root."""

    cubes: list[int]
    nodes: Nodes


class CircuitGoal:
    """With `counting`, the circuit is only for one count, and so is not worth shrinking.

    With `later`, a whole search's circuit comes as it is, and `is_shrinking_owed` says so.
    """

    def __init__(
        self, settings: Settings, *, counting: bool = False, defining: bool = False, later: bool = False
    ) -> None:
        self._settings, self.counting, self.defining, self.threads = settings, counting, defining, settings.threads
        self.later, self.is_shrinking_owed = later, False

    def builder(self, problem: OrderedFormula) -> CircuitBuilder:
        return CircuitBuilder(problem, self._settings.uses("lifting"))

    def whole(self, run: Run[CircuitBuilder]) -> Nodes:
        run.abandon()  # frees the cache
        run.outline = None
        nodes, self.is_shrinking_owed = run.builder.finish(), self.later
        return nodes if self.later else self._shrunk(nodes)

    def part(self, run: Run[CircuitBuilder], split: list[int], cubes: Iterator[int]) -> Bundle:
        roots = {cube: run.builder.take() for cube in cubes}
        run.abandon()
        return Bundle(list(roots), self._shrunk(run.builder.bundle(list(roots.values()))))

    def join(self, problem: OrderedFormula, split: list[int], parts: list[Bundle]) -> Nodes:
        from kcomp.queries._transform import copy_children_into

        builder = self.builder(problem)
        row = [FALSE_NODE] * (1 << len(split))
        while parts:
            cubes, nodes = parts.pop()
            for cube, root in zip(cubes, copy_children_into(builder.store, nodes), strict=True):
                row[cube] = root
        for variable in reversed(split):
            row = [builder.decision(variable, high, low) for high, low in zip(row[::2], row[1::2], strict=True)]
        return builder.finish(row[0])

    def of_circuit(self, dropped: list[int], nodes: Nodes) -> Nodes:
        return nodes

    def shrinks(self, nodes: Nodes) -> bool:
        """Whether factoring is wanted, and fits in the memory that is left."""
        fits = bytes_needed(nodes, self.threads) < limits.current().bytes_left()
        return fits and self._settings.uses("factoring") and not self.counting

    def _shrunk(self, nodes: Nodes) -> Nodes:
        return factor(nodes, self.threads) if self.shrinks(nodes) else nodes


class ThroughCircuitGoal(Generic[Result]):
    """A circuit that need only keep the count. `then` makes the result, from the dropped variables and the circuit."""

    counting = defining = True

    def __init__(self, circuits: CircuitGoal, then: Callable[[list[int], Nodes], Result]) -> None:
        self._circuits, self._then = circuits, then

    def builder(self, problem: OrderedFormula) -> CircuitBuilder:
        return self._circuits.builder(problem)

    def whole(self, run: Run[CircuitBuilder]) -> Result:
        return self._then(run.problem.source.dropped(), self._circuits.whole(run))

    def part(self, run: Run[CircuitBuilder], split: list[int], cubes: Iterator[int]) -> Bundle:
        return self._circuits.part(run, split, cubes)

    def join(self, problem: OrderedFormula, split: list[int], parts: list[Bundle]) -> Result:
        return self._then(problem.source.dropped(), self._circuits.join(problem, split, parts))

    def of_circuit(self, dropped: list[int], nodes: Nodes) -> Result:
        return self._then(dropped, nodes)
