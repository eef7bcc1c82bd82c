"""The stages of a compilation or a count. Each is for the formulas that outlast the one before."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from kcomp.base import scheduler, stats
from kcomp.base.scheduler import Engine, Work, race
from kcomp.queries._nodes import Nodes
from kcomp.search import choices, dtrees
from kcomp.search.goal import Goal, Instance, Part, Result
from kcomp.search.run import B, Run
from kcomp.search.settings import Settings
from kcomp.simplify._reduced import Reduced
from kcomp.simplify.schedule import simplifying

if TYPE_CHECKING:
    from kcomp.dtree.tree import Dtree

T = TypeVar("T")

# The opening search takes about as long as the costly simplifications would.
_OPENING_PER_LITERAL = 1e-4  # slices
_LEAST_OPENING = 0.1
_MOST_OPENING = 2
_NEAR_THE_END = 0.1  # with this much done in it, the search ends before they could pay


class Outcome(NamedTuple, Generic[T]):
    """`width` is that of the dtree that guided the search."""

    result: T
    width: int


def reach(
    goal: Goal[B, Part, Result], instance: Instance, dtree: "Dtree | None", settings: Settings
) -> Outcome[Result] | None:
    """Make the goal's result, with no other engine beside the stages. None if there is no model."""
    return scheduler.finished(Stages(goal, instance, settings).work(dtree))


class Stages(Generic[B, Part, Result]):
    """`on_simplified` gets the simplified formula, for an engine that starts from it."""

    def __init__(self, goal: Goal[B, Part, Result], instance: Instance, settings: Settings) -> None:
        self.goal, self.instance, self.settings = goal, instance, settings
        self.on_simplified: Callable[[Reduced], None] = lambda _: None
        if settings.scheduler is not None:
            from kcomp.base import cluster

            cluster.connect(settings.scheduler).close()  # a wrong address is an error however small the formula

    def work(self, dtree: "Dtree | None" = None) -> Work[Outcome[Result] | None]:
        """The main search leads. A search for choices may take over, and hands back if it then stalls."""
        search = Engine("search", self._by_own_dtree() if dtree is None else self._along(dtree))
        may_choose = dtree is None and self.settings.uses("choices")
        beside = [choices.engine(self.instance, self.settings, self.goal.builder, search)] if may_choose else []
        outcome: Outcome[Result] | choices.Takeover | None = yield from race(search, *beside)
        if not isinstance(outcome, choices.Takeover):
            return outcome
        takeover = Engine("choices", self._finish(outcome.run), gives_up=outcome.stall_test())
        del outcome, beside  # so that a search that stalls frees its cache
        last: Outcome[Result] | None = yield from race(takeover, Engine("search", self._by_own_dtree(), share=0))
        return last

    def _by_own_dtree(self) -> Work[Outcome[Result] | None]:
        """Simplify, choose a dtree and search. A hard projection is simplified deeply, and also built bottom-up."""
        goal, settings = self.goal, self.settings
        if not (formula := (yield from self._simplify())):
            return None
        opening = dtrees.DtreeChoice(formula, settings, goal.builder)
        if not formula.hidden_count or _is_easy(opening.run):
            return (yield from self._finish((yield from opening.best_run())))
        width = opening.run.guide.width
        del opening
        from kcomp.compile import elimination
        from kcomp.simplify.deep import deepen

        narrow, small = deepen(formula, settings.without, dtrees.difficulty, goal.counting, goal.defining)
        beside = [elimination.engine(small, settings)] if settings.uses("bottom-up") and small.hidden_count else []
        first: Outcome[Result] | Nodes | None = yield from race(Engine("deep search", self._search(narrow)), *beside)
        return Outcome(goal.of_circuit(small, first), width) if isinstance(first, Nodes) else first

    def _along(self, dtree: "Dtree") -> Work[Outcome[Result] | None]:
        """Search along the user's dtree. It speaks of the clauses as they are, so there is no deep simplifying."""
        if not (formula := (yield from self._simplify())):
            return None
        run = dtrees.along(formula, dtree, self.settings, self.goal.builder)
        if self.goal.defining and formula.hidden_count and not _is_easy(run):
            from kcomp.simplify.deep import define

            del run
            define(formula, self.settings.without)
            run = dtrees.along(formula, dtree, self.settings, self.goal.builder)
        return (yield from self._finish(run))

    def _simplify(self) -> Work[Reduced | None]:
        (clauses, shown, weighted, gates), without = self.instance, self.settings.without
        formula = yield from simplifying(clauses, shown, without, dtrees.difficulty, self.goal.counting, weighted)
        if formula and gates:
            from kcomp.simplify.deep import define

            define(formula, without)  # this is sure to pay
        if formula:
            self.on_simplified(formula)
        return formula

    def _search(self, formula: Reduced) -> Work[Outcome[Result] | None]:
        run = yield from dtrees.DtreeChoice(formula, self.settings, self.goal.builder).best_run()
        return (yield from self._finish(run))

    def _finish(self, run: Run[B]) -> Work[Outcome[Result] | None]:
        """Search to the end and make the result. On a cluster, a search that outlasts one slice is split."""
        if not (yield from run.until(math.inf if self.settings.scheduler is None else 1)):
            from kcomp.search.cubes import in_parts

            return Outcome(in_parts(run, self.goal, self.settings), run.guide.width)
        with stats.stage("finishing"):
            return Outcome(self.goal.whole(run), run.guide.width) if run.search.has_models else None


def _is_easy(run: Run[B]) -> bool:
    slices = _OPENING_PER_LITERAL * run.problem.clauses.literal_count
    return run.probe(min(max(slices, _LEAST_OPENING), _MOST_OPENING)) >= _NEAR_THE_END
