"""One search along one dtree, run a slice at a time."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Generic, TypeVar

from kcomp.base import checkpoints, findings, scheduler, stats
from kcomp.base.checkpoints import Pieces
from kcomp.base.scheduler import Work
from kcomp.search._builders import Builder
from kcomp.search._ordered import OrderedFormula
from kcomp.search.kernels import Guide, depth_weight, make_kernel, shrink_if_tight
from kcomp.search.settings import Settings
from kcomp.simplify._reduced import Reduced

if TYPE_CHECKING:
    from kcomp.search.workers import Workers

B = TypeVar("B", bound=Builder)
Maker = Callable[[OrderedFormula], B]

_VARIABLES_PER_OUTLINE = 20_000  # an outline of this many takes a fiftieth of a slice
_WORK_PER_POSITION = 100  # times as long as noting one takes


class Run(Generic[B]):
    """`progress[i]` is the share of the search tree that was done after i + 1 slices.

    `outline` describes the open decisions at a recent slice, if a limit may stop the search.
    """

    def __init__(self, formula: Reduced, guide: Guide, settings: Settings, make: Maker[B]) -> None:
        self.problem = problem = OrderedFormula(formula, guide.order, guide.depth)
        self.guide, self.weight = guide, depth_weight(problem.variables, guide.width, settings)
        self.builder, self.progress, self.finished = make(problem), list[float](), False
        self.search = make_kernel(problem, guide, self.builder, settings, scheduler.available_memory())
        self._settings, self._make, self._room = settings, make, math.inf
        self._counted_steps, self._reported = 0, dict[str, int]()
        self._workers: Workers | None = None
        self.outline: list[object] | None = None
        self._position: object = None
        self._position_at = 0.0  # when the next is due
        if settings.threads > 1:
            self.search.share(self.search)
        self._is_watched = findings.watch(self, None if guide.kernel == "choices" else guide.width)
        stats.append("searches", lambda: {"kernel": guide.kernel, "width": guide.width})
        self._observe()

    @classmethod
    def resumed(cls, pieces: Pieces, settings: Settings, make: Maker[B]) -> "Run[B]":
        """From what `saved` gave."""
        formula, guide, progress, position = next(pieces)
        with stats.stage("checkpoints"):
            run = cls(formula, guide, settings, make)
            run.search.restore(position, pieces)
        run.progress, run._position, run._counted_steps = progress, position, run.search.steps
        return run

    def saved(self) -> Pieces:
        """The position is from a recent slice, and so is whole even if an exception has come since."""
        yield self.problem.source, self.guide, self.progress, self._position
        with self._workers.holding_first() if self._workers else nullcontext():
            yield from self.search.saved(with_cache=self._position_at < math.inf)

    def until(self, slices: float) -> Work[bool]:
        """Search until it has had this many slices; true if it has finished. Threads join in after the first."""
        yield from self._until(slices if self._settings.threads == 1 else min(slices, 1))
        if not self.finished and len(self.progress) < slices:
            self._workers = self._workers or self._spawn()
            with self.in_background():
                yield from self._until(slices)
        return self.finished

    def probe(self, slices: float) -> float:
        """Run briefly, and return the estimated progress."""
        self.finished = self.finished or self.search.run(math.ceil(slices * scheduler.SLICE))
        self._counted_steps = self.search.steps
        self._observe()
        return 1 if self.finished else self.search.done

    def under(self, cube: list[int]) -> bool:
        """Search afresh for the models that hold these literal codes; false if there are none."""
        self.finished = False
        return self.search.begin(cube) and scheduler.finished(self.until(math.inf)) and self.search.has_models

    def slices_left(self) -> float:
        """An estimate, at the pace of the later half, since a first branch often fails at once."""
        half = len(self.progress) // 2
        gained = self.progress[-1] - (self.progress[half - 1] if half else 0)
        return (1 - self.progress[-1]) * (len(self.progress) - half) / gained if gained > 0 else math.inf

    @contextmanager
    def in_background(self) -> Iterator[None]:
        """A block in which the other threads go on searching, if they have joined in."""
        with self._workers.at_work() if self._workers else nullcontext():
            yield
        if self._workers and self._workers.finished:
            self._observe()
            self._workers, self.finished = None, True

    def abandon(self) -> None:
        """Free all but the builder."""
        self._workers = None
        vars(self).pop("search", None)

    def _spawn(self) -> "Workers":
        from kcomp.search.workers import Workers

        builders = (self._make(self.problem) for _ in range(self._settings.threads - 1))
        more = [make_kernel(self.problem, self.guide, own, self._settings, self.search.memory) for own in builders]
        return Workers(self.search, more)

    def _until(self, slices: float) -> Work[None]:
        while not self.finished and len(self.progress) < slices:
            for _ in range(self._slice()):
                self.finished = self.finished or bool(self._workers and self._workers.finished)
                if not self.finished:
                    yield scheduler.SLICE, self.slices_left()

    def _slice(self) -> int:
        """Search for one slice, and return how many it took: a long SAT call and other threads add to them."""
        self._room = shrink_if_tight(self.search, self._room)
        if self._workers:
            self.finished = self._workers.run(self._counted_steps + scheduler.SLICE, self._observe)
        else:
            self.finished = self.search.run(scheduler.SLICE)
            self._observe()
        worker = self._workers or self.search
        slices = scheduler.slices_in(steps := worker.steps - self._counted_steps)
        self._counted_steps = worker.steps - steps % scheduler.SLICE
        before, done = self.progress[-1] if self.progress else 0, worker.done
        self.progress += [done - (done - before) * later / slices for later in reversed(range(slices))]
        return slices

    def _observe(self) -> None:
        """Record what other engines, a limit's report and the statistics need."""
        is_due = len(self.progress) % (1 + self.problem.variables // _VARIABLES_PER_OUTLINE) == 0
        if self._is_watched and is_due and self.search.has_models:
            self.outline = self.search.outline()
        if checkpoints.current().is_active and (self.finished or (began := time.monotonic()) > self._position_at):
            self._position = self.search.position()
            self._position_at = math.inf if self.finished else began + _WORK_PER_POSITION * (time.monotonic() - began)
        nodes = self.builder.nodes or (self._workers or self.search).counters()["decisions"]
        findings.current().nodes = lambda: nodes
        conflicts = self.search.counters().get("conflicts")
        if conflicts is not None:
            findings.current().conflicts_per_decision = conflicts / (self.search.decisions + 1)
        if stats.current():
            before, self._reported = self._reported, (self._workers or self.search).counters()
            stats.add({name: count - before.get(name, 0) for name, count in self._reported.items()})
