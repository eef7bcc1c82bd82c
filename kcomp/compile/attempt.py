"""One search along one dtree."""

import math
from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from kcomp import limits
from kcomp.compile._builders import Builder, CircuitBuilder
from kcomp.compile._problem import Problem
from kcomp.compile._search import Search
from kcomp.compile.settings import Settings, available_memory
from kcomp.ddnnf._factor import bytes_needed, factor
from kcomp.ddnnf._nodes import Nodes
from kcomp.sat._reduced import Reduced

B = TypeVar("B", bound=Builder)

SLICE = 10_000_000
_ACTIVITY_WEIGHT = 10.0
_STRICT_WEIGHT = 2.0**32


class Guide(NamedTuple):
    """A dtree as the search sees it, over the simplified formula's variables."""

    order: Sequence[int]
    depth: Sequence[int]
    width: int


def _depth_weight(variables: int, width: int, settings: Settings) -> float:
    """The dtree rules when it is narrow for the formula, and barely counts when it is not."""
    if settings.strict:
        return _STRICT_WEIGHT
    if not settings.uses("guidance"):
        return 0.0
    return math.exp(min(1.5 * variables / (width + 1) - 4, 9))


class Attempt(Generic[B]):
    """`marks[i]` is how much was done after i + 1 slices of steps."""

    def __init__(self, formula: Reduced, lead: Guide, settings: Settings, make: Callable[[Problem], B]) -> None:
        problem = Problem(formula, lead.order, lead.depth)
        self.problem, self.lead, self.finished = problem, lead, False
        self.weight = _depth_weight(problem.variables, lead.width, settings)
        self.builder = make(problem)
        self.marks: list[float] = []
        self.search = Search(
            problem,
            self.builder,
            self.weight,
            _ACTIVITY_WEIGHT,
            settings.uses("residues"),
            available_memory(),
            settings.cache,
        )

    def run_until(self, slices: float) -> bool:
        while not self.finished and len(self.marks) < slices:
            self.finished = self.search.run(SLICE)
            self.marks.append(self.search.done)
        return self.finished


def circuit_maker(settings: Settings) -> Callable[[Problem], CircuitBuilder]:
    return lambda problem: CircuitBuilder(problem, settings.uses("lifting"))


def shrunk(nodes: Nodes, settings: Settings, share: float = 1) -> Nodes:
    """Factored, if that fits in this `share` of the memory that is left."""
    fits = bytes_needed(nodes) < share * limits.current().bytes_left()
    return factor(nodes) if fits and settings.uses("factoring") else nodes
