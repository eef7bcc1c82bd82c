"""CNF to TDD."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from kcomp.base import checkpoints, files, limits, options, stats
from kcomp.base._poll import Poller
from kcomp.base.errors import UsageError, some_of
from kcomp.base.scheduler import Engine, GaveUpError, Work, finished, race, while_it_fits
from kcomp.base.watching import Watcher, watched
from kcomp.bottom_up.rounds import Rounds
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.alignment import line_up
from kcomp.cnf.domain import Domain, Literals, domain_of
from kcomp.cnf.formula import CNF, clauses_of, make_cnf
from kcomp.compile import gates
from kcomp.compile.circuit_goal import CircuitGoal
from kcomp.compile.resuming import resuming
from kcomp.compile.stages import Stages, instance_of
from kcomp.compile.stopping import WITHOUT_CIRCUIT, estimating, reporting
from kcomp.dtree.postfix import Steps, extended, grafted, shrunk
from kcomp.dtree.vtree import Vtree, steps_of, variables_of
from kcomp.dtree.vtree_methods import vtree_for
from kcomp.formats.opening import to_compile
from kcomp.queries.compiled import Compiled, nodes_of
from kcomp.queries.enumeration import first_model
from kcomp.queries.marginals import fixed_literals, plain_marginals
from kcomp.queries.question import Question
from kcomp.search._ordered import OrderedFormula
from kcomp.search.goal import Instance
from kcomp.search.settings import Settings
from kcomp.simplify.schedule import simplifying
from kcomp.tdd._circuits import Strata
from kcomp.tdd._level import Level
from kcomp.tdd.diagram import TDD
from kcomp.tdd.levels import Levels, tidied
from kcomp.tdd.reshaping import narrowed, widened, with_equivalents

if TYPE_CHECKING:
    from kcomp.cnf.weights import Weights
    from kcomp.gates.parts import Parts

_HEAD_START = 4  # slices, before a search joins in
_SHARE, _SHARE_IF_STUCK = 0.1, 6.0  # it is stuck while it cannot even draw models
_LATE, _LATE_SHARE = 150, 0.5  # after this many slices
_MOST_GUIDING_EDGES = 5_000_000


def compile_tdd(
    cnf: Any,
    vtree: Any = options.VTREE.default,
    *,
    engine: str = options.ENGINE.default,
    by: str | None = options.BY.default,
    task: str | None = options.TASK.default,
    weights: Weights | None = options.WEIGHTS.default,
    project: Literals | None = options.PROJECT.default,
    seed: int = options.SEED.default,
    jobs: int | None = options.JOBS.default,
    timeout: float | None = options.TIMEOUT.default,
    memory: int | str | None = options.MEMORY.default,
    without: Iterable[str] = options.WITHOUT.default,
    checkpoint: files.Path | None = options.CHECKPOINT.default,
    progress: Watcher = False,
) -> TDD:
    """The formula's tree decision diagram, over the shown variables if there is a projection.

    A compiled form in place of `cnf` is converted. `vtree` is a Vtree or anything that `build_vtree` takes.
    `auto` chooses one after simplifying, with more effort the longer the run. Variables match a Vtree's by name if
    both have names, or as `by` says. With `engine="bottom-up"`, no search helps.
    The other options are those of `compile_ddnnf`.
    """
    settings = Settings(engine=engine, seed=seed, without=without, jobs=jobs)
    with limits.limited(timeout, memory), watched(progress):
        if not isinstance(vtree, Vtree):
            options.warn_if_given("there is no Vtree to match variables with", (options.BY, options.BY.checked(by)))
        if not isinstance(cnf := to_compile(cnf, task, weights, project), Compiled):
            with resuming(checkpoint, cnf, ["tdd", *filter(None, [by])], vtree, settings):
                return tdd_of(cnf, vtree, settings, by)
        options.warn_if_given("a compiled form is only converted", (options.CHECKPOINT, checkpoint))
        return to_tdd(cnf, vtree, settings, by)


def to_tdd(compiled: Compiled, vtree: Any, settings: Settings, by: str | None = None) -> TDD:
    """A circuit that is made of levels keeps them, unless a vtree is asked for. Any other goes by its gates."""
    if isinstance(compiled, TDD) and (options.VTREE.is_default(vtree) or vtree == compiled.vtree):
        return compiled
    if not (options.VTREE.is_default(vtree) and (strata := Strata()).read(nodes_of(compiled))):
        return tdd_of(compiled.to_cnf(), vtree, settings, by)
    (kept, levels), domain = strata.tables(), domain_of(compiled)
    steps = extended(kept, sorted(set(domain.own).difference(kept)))
    return TDD(Vtree(steps, domain), tidied(steps, widened(steps, levels, set(kept), {}), Poller("reducing")), domain)


def tdd_of(cnf: CNF, source: Any, settings: Settings, by: str | None = None) -> TDD:
    if settings.engine == "search":
        raise UsageError("a TDD is built bottom-up, so --engine (engine=) must be auto or bottom-up")
    domain = domain_of(cnf)
    tips = ["another --vtree or --seed", "--to ddnnf, for which a search helps", WITHOUT_CIRCUIT, *estimating(domain)]
    with reporting(domain, tips, searches=False):
        if options.VTREE.is_default(source):
            steps, levels = _built(cnf, None, settings)
            return TDD(Vtree(steps, domain.without_helpers()), levels, domain.without_helpers())
        with stats.stage("vtrees"):
            vtree = vtree_for(cnf, source, settings.seed)
        cnf, domain = _in_numbers_of(vtree, cnf, by) if vtree is source else (cnf, domain.without_helpers())
        return TDD(vtree, _built(cnf, steps_of(vtree), settings)[1], domain)


def _in_numbers_of(vtree: Vtree, cnf: CNF, by: str | None) -> tuple[CNF, Domain]:
    """The formula with its helpers after the vtree's variables, and the domain of its diagram."""
    placed = line_up(variables_of(vtree), domain_of(cnf), by, ("the vtree", "the formula"), quiet=True)
    if missing := [placed.second.caption(v) for v in placed.second.counted if not variables_of(vtree).counts(v)]:
        raise UsageError(f"the vtree lacks {some_of(missing)}")
    last = max(placed.first.variables, placed.second.variables)
    number = {
        **placed.number,
        **{helper: last + place for place, helper in enumerate(sorted(domain_of(cnf).internal), 1)},
    }
    clauses = Clauses([number[lit] if lit > 0 else -number[-lit] for lit in clause] for clause in cnf)
    return make_cnf(clauses, Domain(max([last, *number.values()]), shown=placed.second.counted)), placed.second


def _built(cnf: CNF, vtree: Steps | None, settings: Settings) -> tuple[Steps, Levels]:
    """The vtree and the canonical levels."""
    domain = domain_of(cnf)
    if vtree is not None:  # a merged variable would have to be beside the one that stands for it
        settings = copy.copy(settings)
        settings.without = settings.without | {"equivalences", "parity"}
    clauses, helpers = clauses_of(cnf), [] if settings.engine == "bottom-up" else [_search(clauses_of(cnf), settings)]
    along_gates = [] if vtree is not None else gates.engines(instance_of(cnf), settings, lambda parts, _: parts)
    if pieces := checkpoints.current().claim("guide"):
        built = Question(next(pieces), Domain(clauses.largest), ())
    else:
        levels_alone = Engine("bottom-up", _levels(clauses, domain, vtree, settings), resumes=True)
        built = finished(race(levels_alone, *along_gates, *helpers))
    if isinstance(built, dict):
        return _of_parts(built, domain)
    if isinstance(built, Question):
        checkpoints.current().remember("guide", built.nodes)
        built = finished(race(Engine("bottom-up", _levels(clauses, domain, vtree, settings, built))))
    if built is None:
        return extended([], domain.own) if vtree is None else vtree, None
    problem, numbered, levels = built
    with stats.stage("finishing"):
        formula, poller = problem.source, Poller("reducing")
        originals, outer = formula.originals(), problem.outer
        steps: Steps = [step and originals[outer[step]] for step in numbered]
        shown = {originals[variable] for variable in formula.shown()}
        steps, levels = shrunk(steps, shown), narrowed(steps, levels, shown, poller)
        steps, levels = _with_merged(steps, levels, formula.merged())
        kept, values = set(steps), {abs(literal): literal for literal in formula.fixed()}
        vtree = extended(steps, (v for v in domain.own if v not in kept)) if vtree is None else vtree
        return vtree, tidied(vtree, widened(vtree, levels, kept - {0}, values), poller)


@stats.stage("finishing")
def _of_parts(parts: Parts, domain: Domain) -> tuple[Steps, Levels]:
    from kcomp.gates.levels import levels_of_parts

    steps, levels = levels_of_parts(parts, domain.counts)
    kept = set(steps) - {0}
    vtree = extended(steps, (variable for variable in domain.own if variable not in kept))
    return vtree, None if levels is None else tidied(vtree, widened(vtree, levels, kept, {}), Poller("reducing"))


def _levels(
    clauses: Clauses, domain: Domain, vtree: Steps | None, settings: Settings, circuit: Question | None = None
) -> Work[tuple[OrderedFormula, Steps, list[Level]] | None]:
    model = None
    if circuit:
        model, clauses = first_model(circuit), clauses.copy()
        for literal in fixed_literals(*plain_marginals(circuit)):
            clauses.append([literal])
    work = simplifying(clauses, domain.visible, settings.without, model=model)
    formula = yield from checkpoints.worked_once("simplified with a guide" if circuit else "simplified", work)
    return (yield from Rounds(formula, settings, settings.threads, vtree, circuit).diagram()) if formula else None


def _search(clauses: Clauses, settings: Settings) -> Engine[Question | None]:
    """Where models are few and hard to find, a search soon has a small circuit, which then guides the construction."""

    def work() -> Work[Question | None]:
        alone = Settings(seed=settings.seed, without=settings.without | {"bottom-up", "factoring"})
        outcome = yield from Stages(CircuitGoal(alone), Instance(clauses, None), alone).work()
        if outcome and outcome.result.edges > _MOST_GUIDING_EDGES:
            raise GaveUpError
        return outcome and Question(outcome.result, Domain(clauses.largest), ())

    def share(own: Engine[Any], leader: Engine[Any]) -> float:
        if leader.slices < _HEAD_START:
            return 0
        return _SHARE_IF_STUCK if leader.slices_left == math.inf else _SHARE if leader.slices < _LATE else _LATE_SHARE

    return Engine("guide", while_it_fits(work()), share, memory=0.25, resumes=True)


def _with_merged(steps: Steps, levels: list[Level], merged: dict[int, int]) -> tuple[Steps, list[Level]]:
    """Put each merged variable back, beside the one that stands for it."""
    beside: dict[int, list[int]] = {}
    for variable, literal in merged.items():
        beside.setdefault(abs(literal), []).append(variable if literal > 0 else -variable)
    kept = set(steps) - {0}
    steps = extended(steps, sorted(beside.keys() - kept))
    levels = with_equivalents(steps, widened(steps, levels, kept, {}), beside)
    return grafted(steps, {own: list(map(abs, literals)) for own, literals in beside.items()}), levels
