"""One search along one dtree, and what it is for."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

from kcomp.compile._builders import Builder
from kcomp.compile._problem import Problem
from kcomp.compile._search import Search
from kcomp.compile.settings import Settings, available_memory
from kcomp.simplify._reduced import Reduced

B = TypeVar("B", bound=Builder)
Part = TypeVar("Part")
Result = TypeVar("Result", covariant=True)

SLICE = 10_000_000  # steps between looks at a search's progress: a few hundredths of a second

# The weights in a variable's score, where one occurrence is worth 1.
_ACTIVITY_WEIGHT = 10.0
_STRICT_WEIGHT = 2.0**32  # above any other score
# A level of the dtree is worth e^(slope * variables / width - offset), after Korhonen and Jarvisalo (2021).
_DEPTH_SLOPE = 1.5
_DEPTH_OFFSET = 4
_MOST_DEPTH_EXPONENT = 9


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
    return math.exp(min(_DEPTH_SLOPE * variables / (width + 1) - _DEPTH_OFFSET, _MOST_DEPTH_EXPONENT))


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


class Goal(Protocol[B, Part, Result]):
    """What a search makes: a count or a circuit. It comes whole from one search, or in parts from several."""

    def builder(self, problem: Problem) -> B: ...

    def whole(self, attempt: Attempt[B]) -> Result:
        """From a finished search."""

    def part(self, attempt: Attempt[B], split: list[int], cubes: Iterator[int], share: float) -> Part:
        """From a search that finishes each of `cubes` as it is yielded, with this `share` of the memory."""

    def join(self, problem: Problem, split: list[int], parts: list[Part]) -> Result:
        """From parts that cover every cube over the variables in `split`."""
