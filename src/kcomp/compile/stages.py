"""The stages of a compilation or a count. Each is for the formulas that outlast the one before."""

import math
from collections.abc import Callable, Collection
from functools import partial
from typing import TYPE_CHECKING, Any, Generic

from kcomp.base import checkpoints, scheduler, stats
from kcomp.base.checkpoints import Resumable
from kcomp.base.scheduler import Engine, GaveUpError, Work, race
from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF, clauses_of
from kcomp.compile import bottom_up, gates, tables
from kcomp.queries._nodes import Nodes
from kcomp.search import choices, dtrees, lookahead
from kcomp.search.goal import Goal, Instance, Outcome, Part, Result, Summing
from kcomp.search.run import B, Run
from kcomp.search.settings import Settings
from kcomp.search.takeover import Takeover
from kcomp.simplify._reduced import Reduced
from kcomp.simplify.schedule import simplifying

if TYPE_CHECKING:
    from kcomp.dtree.tree import Dtree
    from kcomp.simplify.deep import Deepened

# The opening search takes about as long as the costly simplifications would.
_OPENING_PER_LITERAL = 1e-4  # slices
_LEAST_OPENING = 0.1
_MOST_OPENING = 2
_NEAR_THE_END = 0.1  # with this much done in it, the search ends before they could pay
_DTREE_STEPS_PER_LITERAL = 500  # to order the gates


def instance_of(cnf: CNF, weighted: Collection[int] = ()) -> Instance:
    """For a goal that need only keep the count."""
    domain = domain_of(cnf)
    return Instance(clauses_of(cnf), domain.visible, weighted, gates=bool(domain.internal) and domain.shown is None)


def reach(
    goal: Goal[B, Part, Result], instance: Instance, dtree: "Dtree | None", settings: Settings
) -> Outcome[Result] | None:
    """Make the goal's result, with no other engine beside the stages. None if there is no model."""
    return scheduler.finished(Stages(goal, instance, settings).work(dtree))


class Stages(Generic[B, Part, Result]):
    """`on_simplified` gets the simplified formula once, for an engine that starts from it."""

    def __init__(self, goal: Goal[B, Part, Result], instance: Instance, settings: Settings) -> None:
        self.goal, self.instance, self.settings = goal, instance, settings
        self.on_simplified: Callable[[Reduced], None] | None = None
        if settings.scheduler is not None:
            from kcomp.base import cluster

            cluster.connect(settings.scheduler).close()  # a wrong address is an error however small the formula

    def work(self, dtree: "Dtree | None" = None) -> Work[Outcome[Result] | None]:
        """The main search leads. A search of another kind may take over, and hands back if it then stalls."""
        along_gates = [] if dtree is not None else gates.for_goal(self.goal, self.instance, self.settings)
        if self.settings.engine == "bottom-up":
            return (yield from race(Engine("main", self._bottom_up(dtree), resumes=True), *along_gates))  # type: ignore[no-any-return]
        if pieces := checkpoints.current().claim("takeover"):
            slices = next(pieces)
            outcome = Takeover(Run.resumed(pieces, self.settings, self.goal.builder), slices)
        elif not isinstance(outcome := (yield from self._first_race(dtree, along_gates)), Takeover):
            return outcome  # type: ignore[no-any-return]
        takeover = Engine(outcome.run.guide.kernel, self._take_over(outcome), gives_up=outcome.stall_test())
        del outcome, along_gates  # so that a search that stalls frees its cache
        owed = [Engine("simplifying", self._only_simplify())] if self.on_simplified else []
        fallback = Engine("main", self._by_own_dtree(), share=0, resumes=True)
        return (yield from race(takeover, *owed, fallback))  # type: ignore[no-any-return]

    def _first_race(self, dtree: "Dtree | None", along_gates: list[Engine[Any]]) -> Work[Any]:
        search = Engine("main", self._by_own_dtree() if dtree is None else self._along(dtree), resumes=True)
        others = (
            choices.engine(self.instance, self.settings, self.goal, search),
            lookahead.engine(self.instance, self.settings, self.goal.builder),
        )
        beside: list[Engine[Any]] = [other for other in others if dtree is None and self.settings.uses(other.name)]
        is_seeded = self.settings.uses("gates") and self.settings.scheduler is None and not self.settings.shallow
        if dtree is None and is_seeded and gates.is_made_of_gates(self.instance.clauses):
            beside.append(gates.seeded_search(self._in_gate_order(), self.settings))
        return race(search, *along_gates, *beside)

    def _take_over(self, takeover: Takeover) -> Work[Outcome[Result] | None]:
        checkpoints.current().keep("takeover", takeover)
        return self._finish(takeover.run, takeover)

    def _in_gate_order(self) -> Work[Outcome[Result] | None]:
        """A second search, which strictly follows the dtree that the gates' order gives."""
        from kcomp.compile.gate_dtree import dtree_along_gates

        settings = Settings(branching="dtree", without=self.settings.without, cache=self.settings.cache)
        dtree = dtree_along_gates(self.instance.clauses)
        yield _DTREE_STEPS_PER_LITERAL * self.instance.clauses.literal_count
        return (yield from Stages(self.goal, self.instance, settings)._along(dtree))

    def _only_simplify(self) -> Work[None]:
        """For an engine that is still waiting for the simplified formula. It ends a race only if there is no model."""
        if (yield from self._simplify()):
            raise GaveUpError

    def _by_own_dtree(self) -> Work[Outcome[Result] | None]:
        """Simplify, choose a dtree and search, beside the bottom-up engine. A hard projection is simplified deeply."""
        goal, settings = self.goal, self.settings
        if not (formula := (yield from self._simplify())):
            return None
        opening = dtrees.DtreeChoice(formula, settings, goal.builder)
        if not formula.hidden_count or checkpoints.once("is easy", partial(_is_easy, opening.run)):
            search = Engine("search", self._search(opening), resumes=True)
            del opening
            outcome: Outcome[Result] | None = yield from race(search, *self._beside(search, formula))
            return outcome
        width = opening.run.guide.width
        del opening
        from kcomp.compile import elimination

        narrow, small = self._deepen(formula)
        search = Engine(
            "search", self._search(dtrees.DtreeChoice(narrow, settings, goal.builder, "deep search")), resumes=True
        )
        beside = [elimination.engine(small, settings)] if settings.uses("bottom-up") and small.hidden_count else []
        first: Outcome[Result] | Nodes | None = yield from race(search, *beside, *self._beside(search, narrow))
        return (
            Outcome(goal.of_circuit(small.dropped(), first), width, "bottom-up") if isinstance(first, Nodes) else first
        )

    def _beside(self, search: Engine[Any], formula: Reduced) -> list[Engine[Any]]:
        goal, settings = self.goal, self.settings
        if not settings.uses("bottom-up") or settings.decisions or settings.scheduler is not None:
            return []
        levels = bottom_up.engine(goal, formula, self._simplify_gently, settings)
        return [levels, *self._tables(formula, [search, levels])]

    def _tables(self, formula: Reduced, rivals: list[Engine[Any]]) -> list[Engine[Any]]:
        if isinstance(self.goal, Summing) and self.settings.uses("tables") and not formula.hidden_count:
            return [tables.engine(self.goal, formula, self.settings, rivals)] if len(formula.clauses) else []
        return []

    def _bottom_up(self, dtree: "Dtree | None") -> Work[Outcome[Result] | None]:
        """With no search beside it."""
        if not (formula := (yield from self._simplify())):
            return None
        vtree = None
        if dtree is not None:
            from kcomp.dtree.vtree_methods import steps_from_dtree

            vtree = steps_from_dtree(dtree)
        elif formula.hidden_count:
            formula = self._deepen(formula).narrow
        work = bottom_up.work(self.goal, formula, self._simplify_gently, self.settings, self.settings.threads, vtree)
        levels = Engine("bottom-up", work, resumes=True)
        outcome: Outcome[Result] = yield from race(levels, *([] if vtree else self._tables(formula, [levels])))
        return outcome

    def _deepen(self, formula: Reduced) -> "Deepened":
        from kcomp.simplify.deep import deepen

        work = partial(
            deepen, formula, self.settings.without, dtrees.difficulty, self.goal.counting, self.goal.defining
        )
        return checkpoints.once("deepened", work)

    def _along(self, dtree: "Dtree") -> Work[Outcome[Result] | None]:
        """Search along the user's dtree. It speaks of the clauses as they are, so there is no deep simplifying."""
        if not (formula := (yield from self._simplify())):
            return None
        pieces = checkpoints.current().claim("search")
        run = Run.resumed(pieces, self.settings, self.goal.builder) if pieces else self._begin_along(formula, dtree)
        checkpoints.current().keep("search", run)
        return (yield from race(Engine("search", self._finish(run, run))))  # type: ignore[no-any-return]

    def _begin_along(self, formula: Reduced, dtree: "Dtree") -> Run[B]:
        run = dtrees.along(formula, dtree, self.settings, self.goal.builder)
        if not (self.goal.defining and formula.hidden_count) or _is_easy(run):
            return run
        from kcomp.simplify.deep import define

        del run
        define(formula, self.settings.without)
        return dtrees.along(formula, dtree, self.settings, self.goal.builder)

    def _simplify(self) -> Work[Reduced | None]:
        formula = yield from checkpoints.worked_once("simplified", self._simplify_afresh())
        if formula and self.on_simplified:
            self.on_simplified(formula)
            self.on_simplified = None
        return formula

    def _simplify_afresh(self) -> Work[Reduced | None]:
        (clauses, shown, weighted, are_defined), without = self.instance, self.settings.without
        formula = yield from simplifying(clauses, shown, without, dtrees.difficulty, self.goal.counting, weighted)
        if formula and are_defined:
            from kcomp.simplify.deep import define

            define(formula, without)  # this is sure to pay
        return formula

    def _simplify_gently(self) -> Work[Reduced | None]:
        """As for a circuit, though the result is counted."""
        clauses, shown, weighted, _ = self.instance
        formula = yield from simplifying(clauses, shown, self.settings.without, dtrees.difficulty, False, weighted)
        if formula and formula.hidden_count:
            from kcomp.simplify.deep import define

            define(formula, self.settings.without)
        return formula

    def _search(self, choice: dtrees.DtreeChoice[B]) -> Work[Outcome[Result] | None]:
        return (yield from self._finish((yield from choice.best_run()), choice))

    def _finish(self, run: Run[B], holder: Resumable) -> Work[Outcome[Result] | None]:
        """Search to the end and make the result. On a cluster, a search that outlasts one slice is split."""
        if not (yield from run.until(math.inf if self.settings.scheduler is None else 1)):
            from kcomp.search.cubes import in_parts

            return Outcome(in_parts(run, self.goal, self.settings), run.guide.width)
        is_last = getattr(self.goal, "later", False)  # a circuit that `finishing.py` takes over at once
        checkpoints.current().seal(holder, has_won=is_last, is_brief=is_last)
        with stats.stage("finishing"):
            return Outcome(self.goal.whole(run), run.guide.width) if run.search.has_models else None


def _is_easy(run: Run[B]) -> bool:
    slices = _OPENING_PER_LITERAL * run.problem.clauses.literal_count
    return run.probe(min(max(slices, _LEAST_OPENING), _MOST_OPENING)) >= _NEAR_THE_END
