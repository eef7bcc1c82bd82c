"""One search along one dtree, and what it is for."""

# Annotations are not postponed here: a NamedTuple would compile them, which costs start-up 2 ms.
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Generic, Literal, NamedTuple, Protocol, TypeVar

from kcomp.base import findings, limits
from kcomp.cnf._clauses import Clauses
from kcomp.compile._builders import Builder
from kcomp.compile._problem import Problem
from kcomp.compile._search import Search
from kcomp.compile.settings import Settings, available_memory
from kcomp.queries._nodes import Nodes
from kcomp.simplify._reduced import Reduced

if TYPE_CHECKING:
    from kcomp.compile._dense import DenseSearch
    from kcomp.compile.crew import Crew

B = TypeVar("B", bound=Builder)
Part = TypeVar("Part")
Result = TypeVar("Result", covariant=True)
Maker = Callable[[Problem], B]

SLICE = 10_000_000  # steps between looks at a search's progress: a few hundredths of a second
_VARIABLES_PER_LOOK = 20_000  # an outline of this many takes a fiftieth of a slice
_LONGEST_SLICE = 100  # that one unbroken run counts for, since each gives the rivals a turn

# With less than this share of its memory left to the process, plus a slice's worth, a search gives some up.
_HEADROOM = 0.05
_LEAST_HEADROOM = 4 << 20
_SHRINK = 0.8

# The weights in a variable's score, where one occurrence is worth 1.
_ACTIVITY_WEIGHT = 10.0
_STRICT_WEIGHT = 2.0**32  # above any other score
# A level of the dtree is worth e^(slope * variables / width - offset), after Korhonen and Jarvisalo (2021).
_DEPTH_SLOPE = 1.5
_DEPTH_OFFSET = 4
_MOST_DEPTH_EXPONENT = 9


class Task(NamedTuple):
    """What a search is asked about. With `gates`, the hidden variables are known to be defined."""

    clauses: Clauses
    shown: Collection[int] | None
    weighted: Collection[int] = ()
    gates: bool = False


class Rival(Protocol):
    """Other work on the same formula, for which a search leaves `memory_share` of the memory."""

    memory_share: float

    def take_turn(self, slices_left: float) -> None:
        """After one slice of a search that has this many more to go. Raises on winning."""


class Follower(Rival, Protocol):
    """A rival that starts from the simplified formula."""

    def follow(self, formula: Reduced) -> None: ...


class Guide(NamedTuple):
    """A dtree as the search sees it, over the simplified formula's variables."""

    order: Sequence[int]
    depth: Sequence[int]
    width: int
    engine: Literal["learning", "dense", "choices"] = "learning"


def slices_in(steps: int) -> int:
    return min(max(steps // SLICE, 1), _LONGEST_SLICE)


def _depth_weight(variables: int, width: int, settings: Settings) -> float:
    """The dtree rules when it is narrow for the formula, and barely counts when it is not."""
    if settings.strict:
        return _STRICT_WEIGHT
    if not settings.uses("guidance"):
        return 0.0
    return math.exp(min(_DEPTH_SLOPE * variables / (width + 1) - _DEPTH_OFFSET, _MOST_DEPTH_EXPONENT))


class Attempt(Generic[B]):
    """`marks[i]` is how much was done after i + 1 slices of steps. Each rival gets a turn after each slice."""

    def __init__(
        self,
        formula: Reduced,
        lead: Guide,
        settings: Settings,
        make: Maker[B],
        rivals: Sequence[Rival] = (),
    ) -> None:
        problem = Problem(formula, lead.order, lead.depth)
        self.problem, self.lead, self.rivals, self.finished = problem, lead, rivals, False
        self.weight = _depth_weight(problem.variables, lead.width, settings)
        self.builder = make(problem)
        self.marks: list[float] = []
        self._room = math.inf  # the bytes that were left when the cache last made way
        self._settings, self._make, self._counted = settings, make, 0
        self._crew: Crew | None = None
        memory = available_memory() * (1 - sum(rival.memory_share for rival in rivals))
        self.search = self._make_search(self.builder, int(memory))
        if settings.threads > 1:
            self.search.share(self.search)
        self.outline: list[object] | None = None  # of the search at a recent slice, if a limit may stop it
        self._is_watched = limits.current().are_set and self.search.has_models
        if self._is_watched:
            import weakref

            findings.current().searches.append(weakref.ref(self))
            self._look()
        if lead.engine != "choices":
            findings.current().width = min(lead.width, findings.current().width or lead.width)

    def _look(self) -> None:
        is_due = len(self.marks) % (1 + self.problem.variables // _VARIABLES_PER_LOOK) == 0
        if self._is_watched and is_due and self.search.has_models:
            self.outline = self.search.outline()

    def abandon(self) -> None:
        """Free all but the builder."""
        self._crew, self.rivals = None, ()
        vars(self).pop("search", None)

    def _make_search(self, builder: B, memory: int) -> "Search | DenseSearch":
        settings = self._settings
        if self.lead.engine == "learning":
            weights, residues = (self.weight, _ACTIVITY_WEIGHT), settings.uses("residues")
            return Search(self.problem, builder, *weights, residues, memory, settings.cache)
        from kcomp.compile import _choices, _dense, _matrix

        dense = self.lead.engine == "dense"
        matrix = _matrix.Matrix(self.problem, self.weight) if dense else _choices.ChoiceMatrix(self.problem)
        return _dense.DenseSearch(matrix, builder, memory, settings.cache)

    def run_until(self, slices: float) -> bool:
        """Other threads join in only once the search has outlasted one slice."""
        self._run_until(slices if self._settings.threads == 1 else min(slices, 1))
        if not self.finished and len(self.marks) < slices:
            self._crew = self._crew or self._hire()
            with self.going_on():
                self._run_until(slices)
        return self.finished

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """A block in which the other threads search, if they have joined in."""
        with self._crew.at_work() if self._crew else nullcontext():
            yield
        if self._crew and self._crew.finished:
            self._crew, self.finished = None, True

    def _run_until(self, slices: float) -> None:
        while not self.finished and len(self.marks) < slices:
            self.finished = self._slice()

    def _hire(self) -> "Crew":
        from kcomp.compile.crew import Crew

        searches = [self.search]
        for _ in range(self._settings.threads - 1):
            searches.append(self._make_search(self._make(self.problem), self.search.memory))
            searches[-1].share(self.search)
        return Crew(searches)

    def _slice(self) -> bool:
        """One SAT call can outlast many slices, and then counts for as many. So does the work of other threads."""
        self._make_way()
        worker = self._crew or self.search
        if self._crew:
            finished = self._crew.run(self._counted + SLICE, self._look)
        else:
            finished = self.search.run(SLICE)
            self._look()
        slices = slices_in(worker.steps - self._counted)
        self._counted = worker.steps - (worker.steps - self._counted) % SLICE
        self.marks += [worker.done] * slices
        for rival in [*self.rivals] * slices:
            if finished or (self._crew and self._crew.finished):
                return True
            rival.take_turn(self.slices_left())
        return finished

    def _make_way(self) -> None:
        """The cache yields to learnt clauses and whatever else has grown."""
        if limits.current().bytes_left() < min(_HEADROOM * self.search.memory + _LEAST_HEADROOM, self._room):
            self._room = limits.current().bytes_left()
            self.search.memory = int(_SHRINK * self.search.memory)

    def glance(self, slices: float) -> float:
        """How much is done after a look that is too short for a mark."""
        self.finished = self.finished or self.search.run(math.ceil(slices * SLICE))
        self._counted = self.search.steps
        self._look()
        return 1 if self.finished else self.search.done

    def slices_left(self) -> float:
        """At the pace of the later half, since a first branch often fails at once."""
        half = len(self.marks) // 2
        gained = self.marks[-1] - (self.marks[half - 1] if half else 0)
        return (1 - self.marks[-1]) * (len(self.marks) - half) / gained if gained > 0 else math.inf

    def run_under(self, cube: list[int]) -> bool:
        """The whole search for the models that hold these literal codes; false if there are none."""
        if not self.search.begin(cube):
            return False
        while not self._slice():
            pass
        return self.search.has_models


def cube_literals(split: list[int], cube: int) -> list[int]:
    """The literal codes of a numbered cube. The first variable is its highest bit."""
    return [2 * variable + (cube >> place & 1) for place, variable in enumerate(reversed(split))][::-1]


class Goal(Protocol[B, Part, Result]):
    """What a search makes: a count or a circuit. It comes whole from one search, or in parts from several.

    With `counting`, a simplification need only keep the count. With `defining`, the search may decide
    hidden variables that the shown ones define.
    """

    counting: bool
    defining: bool

    def builder(self, problem: Problem) -> B: ...

    def whole(self, attempt: Attempt[B]) -> Result:
        """From a finished search."""

    def part(self, attempt: Attempt[B], split: list[int], cubes: Iterator[int]) -> Part:
        """From a search that finishes each of `cubes` as it is yielded."""

    def join(self, problem: Problem, split: list[int], parts: list[Part]) -> Result:
        """From parts that cover every cube over the variables in `split`."""

    def of_circuit(self, formula: Reduced, nodes: Nodes) -> Result:
        """From a circuit for `formula` that was made in another way, in the input's numbers."""
