"""Simplifying, looking for a vtree and building on it, in rounds of growing effort."""

import math
from collections.abc import Callable
from typing import Any

from kcomp.base import checkpoints, findings, scheduler, stats
from kcomp.base._poll import Poller
from kcomp.base.checkpoints import Pieces
from kcomp.base.errors import MemoryLimitError
from kcomp.base.scheduler import T, Work
from kcomp.bottom_up.construction import Construction, Values
from kcomp.dtree.postfix import Steps, completed_for, shrunk
from kcomp.dtree.vtree_search import VtreePlan, VtreeSearch
from kcomp.queries.question import Question
from kcomp.queries.sampling import samples
from kcomp.search._ordered import OrderedFormula
from kcomp.search.settings import Settings
from kcomp.simplify._reduced import Reduced
from kcomp.simplify.schedule import effort_for, settle
from kcomp.tdd._level import Level
from kcomp.tdd.levels import forgetting, reduced

# A round's effort is in steps, for the vtree. Simplifying and building get multiples of it.
_FIRST_EFFORT, _EFFORT_PER_LITERAL = 3_000_000, 5000
_GROWTH = 2
_SIMPLIFYING, _BUILDING = 2, 1.5
_STALLED = 0.3  # of the effort, for a vtree that has stopped getting better

_STEPS_PER_COST = 20  # of building, for each unit of a plan's cost
_PATIENT_EFFORT = 200_000_000  # from here on, even a plan that seems out of reach is tried
_NEAR_THE_END = 4  # a construction with less than this many times the effort left goes on undisturbed
_USUAL_OVERRUN = 8  # times the estimated states
_NOTABLY_SMALLER = 0.97  # a formula that simplifying has shrunk to this is worth starting again for
_UNKNOWN_SLICES = 1e9  # until the first plan. Infinity says that a plan has been made, and had no samples to go by
_CIRCUIT_SAMPLES = 1024
_DISTRUST = 4  # of its estimates, for each construction that it has abandoned as far wider than foretold
_MOST_HALVINGS = 16
_MOST_FAILURES = 3  # vtrees on which the memory runs out


class Rounds:
    """For a satisfiable formula without unit clauses.

    `vtree` is the user's, in the input's numbers. A `circuit` of the input spares all SAT calls. `formula` is a copy,
    which may be simplified further. At the end, `width` is the logarithm of the most states in a level.
    """

    def __init__(
        self,
        formula: Reduced,
        settings: Settings,
        threads: int,
        vtree: Steps | None = None,
        circuit: Question | None = None,
    ) -> None:
        self.formula, self._simplest, self.width = formula.copy(), formula.copy(), 0
        self._settings, self._threads, self._given, self._circuit = settings, threads, vtree, circuit
        self._is_settled, self._failures, self._slices_left = circuit is not None, 0, _UNKNOWN_SLICES
        self.effort = float(_FIRST_EFFORT + min(_EFFORT_PER_LITERAL * formula.clauses.literal_count, _PATIENT_EFFORT))
        self._distrust = 1.0
        self._room = scheduler.available_memory()
        self._search: VtreeSearch | None = None
        self._plan: VtreePlan | None = None
        self._construction: Construction | None = None
        self._settled_so_far = self.formula  # `_simplest` when it was last whole
        self._to_build = 0.0  # the steps that this round has left for building
        self._stops, self._has_simplified = 0, False  # in this round's planning
        self._earlier = checkpoints.current().claim("rounds")

    @property
    def may_resume(self) -> bool:
        return self._earlier is not None

    @property
    def _haste(self) -> int:
        """What the round's effort is divided by, once its planning has proved too long for one part of a run."""
        return 1 << min(max(self._stops - 1, 0), _MOST_HALVINGS)

    def saved(self) -> Pieces:
        construction, search = self._construction, self._search and self._search.saved()
        yield self.formula, self._settled_so_far, self._is_settled, search, construction and construction.plan
        yield self.effort, self._to_build, self._distrust, self._failures, self._slices_left
        yield self._stops + (self._to_build <= 0), self._has_simplified
        yield from construction.saved() if construction else ()

    @stats.stage("checkpoints")
    def _resume(self, pieces: Pieces, values: Callable[[Reduced], Values | None]) -> None:
        self.formula, self._settled_so_far, self._is_settled, search, plan = next(pieces)
        self.effort, self._to_build, self._distrust, self._failures, self._slices_left = next(pieces)
        (self._stops, self._has_simplified), self._simplest = next(pieces), self._settled_so_far.copy()
        if search:
            self._search = self._new_search()
            self._search.resume(search)
        if plan:
            self._construction = self._new_construction(plan, values)
            self._construction.resume(pieces)

    def total(self, values: Callable[[Reduced], Values]) -> Work[Any]:
        """The sum over the models of the product of their values."""
        construction = yield from self._construct(values)
        return construction.total if construction else 1

    def diagram(self) -> Work[tuple[OrderedFormula, Steps, list[Level]]]:
        """The canonical levels over the problem's variables, in which all but the shown ones are free."""
        construction = yield from self._construct(lambda _: None)
        if construction is None:
            return OrderedFormula(self.formula, [], [0] * (self.formula.variables + 1)), [], []
        problem, steps, levels = construction.problem, construction.steps, construction.levels
        del construction
        poller, shown = Poller("compiling bottom-up"), set(self.formula.shown())
        with stats.stage("reducing"):
            reduced(steps, levels, poller)
        if others := {own for own, variable in enumerate(problem.outer) if own and variable not in shown}:
            with stats.stage("forgetting"):
                levels = yield from forgetting(steps, levels, others, poller)
        return problem, steps, levels

    def estimate(self) -> Work[float]:
        """Simplify and look for a vtree, with this round's effort. Gives the steps that building on it may take."""
        if not self._has_simplified:
            yield from self._counted("simplifying", self._simplify(), self._simplest.poller)
            self._has_simplified = True
        if not len(self.formula.clauses):
            return 0
        self._plan = yield from self._counted("vtrees", self._find_plan(), self.formula.poller)
        self._stops, self._has_simplified = 0, False
        return _STEPS_PER_COST * self._plan.cost

    def _construct(self, values: Callable[[Reduced], Values | None]) -> Work[Construction | None]:
        """A finished construction, or None if simplifying has left no clause."""
        if self._earlier:
            self._resume(self._earlier, values)
        checkpoints.current().keep("rounds", self)
        while True:
            steps_left = self._slices_left * scheduler.SLICE / self._distrust
            goes_on = self._construction and (self._to_build > 0 or steps_left < _NEAR_THE_END * self.effort)
            if not (self._plan or goes_on):
                yield from self.estimate()
            if not len(self.formula.clauses):
                return None
            if self._plan:
                self._choose(self._plan, values)
            if (construction := self._construction) and (yield from self._build(construction)):
                checkpoints.current().seal(self, has_won=not self.formula.hidden_count)
                self._construction, self.width = None, (construction.width - 1).bit_length()
                stats.add({"widest_level": construction.width, **construction.counters()})
                return construction
            del construction
            self._plan, self._to_build, self.effort = None, 0, _GROWTH * self.effort

    def _counted(self, stage: str, work: Work[T], poller: Poller) -> Work[T]:
        with stats.stage(stage):
            return (yield from scheduler.metered(work, poller, lambda: self._slices_left))

    def _simplify(self) -> Work[None]:
        """The backbone and the equivalences matter more here than to a search, which propagates them away."""
        if self._is_settled or (effort := _SIMPLIFYING * self.effort / self._haste) < effort_for(self.formula.clauses):
            return
        is_settled = yield from settle(self._simplest, self._settings.without, int(effort))
        self._settled_so_far, self._is_settled = self._simplest.copy(), is_settled
        if self._search is None or self._simplest.occurring_count < _NOTABLY_SMALLER * self.formula.occurring_count:
            self._construction, self._search, self.formula = None, None, self._simplest.copy()

    def _find_plan(self) -> Work[VtreePlan]:
        self._search = self._search or self._new_search()
        if self._construction and self._overrun(self._construction) > 1:
            self._search.start_afresh()
        if self._given is not None:
            return self._search.plan_for(self._fitted(self._given))
        has_stalled = self._construction and not self._search.is_gaining
        return (yield from self._search.improve(self.effort * (_STALLED if has_stalled else 1), self._haste))

    def _new_search(self) -> VtreeSearch:
        formula, seed = self.formula, self._settings.seed
        (solver := formula.solver()).solve()
        search = VtreeSearch(formula.clauses, solver, formula.poller, seed)
        if self._circuit and search.samples:
            search.is_drawing = False
            search.samples.take(list(samples(self._circuit, _CIRCUIT_SAMPLES, seed)), formula.originals())
        return search

    def _new_construction(self, plan: VtreePlan, values: Callable[[Reduced], Values | None]) -> Construction:
        circuit = self._circuit.nodes if self._circuit else None
        return Construction(self.formula, plan, values(self.formula), self._threads, circuit)

    def _fitted(self, vtree: Steps) -> Steps:
        """Over the variables that occur, in the formula's numbers."""
        originals = self.formula.originals()
        number = {originals[variable]: variable for variable in self.formula.clauses.variables()}
        return [step and number[step] for step in shrunk(completed_for(vtree, self.formula.restored()), number)]

    def _choose(self, plan: VtreePlan, values: Callable[[Reduced], Values | None]) -> None:
        """Go on with the construction in hand, unless the new plan costs less than it has left."""
        assert self._search is not None
        old = self._construction
        if old and self._search.plan_for(old.plan.steps).cost * (1 - old.done) * self._overrun(old) <= plan.cost:
            return
        self._construction, needed = None, _STEPS_PER_COST * plan.cost
        self._distrust *= _DISTRUST if old and self._overrun(old) > 1 else 1
        del old
        self._slices_left = self._distrust * needed / scheduler.SLICE if self._search.has_samples else math.inf
        if needed <= _BUILDING * self.effort or self.effort >= _PATIENT_EFFORT or self._given is not None:
            stats.append("constructions", lambda: {"estimated_width": round(max(plan.bits))})
            self._construction = self._new_construction(plan, values)

    def _overrun(self, construction: Construction) -> float:
        """How much more than another its estimate is to be distrusted: by the states that no sample foretold."""
        return max(1, construction.width / 2 ** max(construction.plan.bits) / _USUAL_OVERRUN)

    def _build(self, construction: Construction) -> Work[bool]:
        self._to_build = self._to_build if self._to_build > 0 else _BUILDING * self.effort
        try:
            while not construction.is_finished and self._to_build > 0:
                before = construction.spent
                construction.run(scheduler.SLICE)
                findings.current().nodes = construction.states_made.__int__
                self._to_build -= construction.spent - before
                if construction.bytes > self._room:
                    raise MemoryLimitError("memory limit reached")
                left = construction.steps_left
                self._slices_left = self._distrust * left / scheduler.SLICE
                yield construction.spent - before, self._slices_left
        except MemoryLimitError:
            self._construction, self._failures = None, self._failures + 1
            if self._given is not None or self._failures == _MOST_FAILURES:
                raise
            assert self._search is not None
            self._search.start_afresh()
            return False
        return construction.is_finished
