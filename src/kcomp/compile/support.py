"""CNF to a circuit over its support, which is as easy as counting it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from kcomp.base import limits, options
from kcomp.base.scheduler import Engine, GaveUpError, Work, finished, race, while_it_fits
from kcomp.base.watching import Watcher, watched
from kcomp.cnf.domain import Literals, domain_of
from kcomp.cnf.formula import CNF, clauses_of, shortcut_of, with_task
from kcomp.cnf.task import task_named
from kcomp.compile.circuit_goal import CircuitGoal, ThroughCircuitGoal
from kcomp.compile.ddnnf import compilation
from kcomp.compile.stages import Stages, instance_of
from kcomp.compile.stopping import WITHOUT_CIRCUIT, estimating, reporting
from kcomp.ddnnf.circuit import DDNNF
from kcomp.formats.opening import opened
from kcomp.queries._nodes import Nodes
from kcomp.queries._store import constant
from kcomp.queries.compiled import Compiled
from kcomp.search.goal import Instance
from kcomp.search.settings import Settings
from kcomp.simplify._reduced import Reduced

if TYPE_CHECKING:
    from kcomp.cnf.weights import Weights
    from kcomp.sampling.circuit import SupportCircuit

_HEAD_START = 4  # slices for the whole circuit, whose models need no completing
_SHARE = 4


def compile_support(
    cnf: Any,
    keep: Literals = options.KEEP.default,
    *,
    engine: str = options.ENGINE.default,
    task: str | None = options.TASK.default,
    weights: Weights | None = options.WEIGHTS.default,
    project: Literals | None = options.PROJECT.default,
    seed: int = options.SEED.default,
    jobs: int | None = options.JOBS.default,
    timeout: float | None = options.TIMEOUT.default,
    memory: int | str | None = options.MEMORY.default,
    cache: int | str | None = options.CACHE.default,
    without: Iterable[str] = options.WITHOUT.default,
    progress: Watcher = False,
) -> SupportCircuit:
    """A circuit that leaves out the variables which others define, for counting, listing and sampling models.

    Name in `keep` those that later assumptions or weights will speak of. Variables that have two different weights
    are kept too. The other options are those of `compile_ddnnf`, but there is no checkpoint.
    """
    settings = Settings(engine=engine, seed=seed, without=without, cache=cache, jobs=jobs)
    with limits.limited(timeout, memory), watched(progress):
        cnf = opened(cnf, task_named(task))
        cnf = with_task(cnf.to_cnf() if isinstance(cnf, Compiled) else cnf, task, weights, project)
        return support_of(cnf, domain_of(cnf).literals(keep), settings)


def support_of(cnf: CNF, keep: list[int], settings: Settings) -> SupportCircuit:
    """`keep` has literals of either sign."""
    with reporting(domain_of(cnf), [WITHOUT_CIRCUIT, *estimating(domain_of(cnf))]):
        return finished(_by_support(cnf, keep, settings, must_drop=False))


def for_models(cnf: CNF, keep: list[int], settings: Settings) -> DDNNF | SupportCircuit:
    """Whichever comes first: the whole circuit, or one over the support."""
    if shortcut_of(cnf) or settings.scheduler is not None:
        return compilation(cnf, options.DTREE.default, settings).circuit
    domain = domain_of(cnf)

    def whole() -> Work[DDNNF]:
        goal = CircuitGoal(settings, defining=domain.shown is None)
        outcome = yield from Stages(goal, Instance(clauses_of(cnf), domain.visible), settings).work()
        return DDNNF(outcome.result if outcome else constant(False), domain.without_helpers())

    def share(_: Engine[Any], leader: Engine[Any]) -> float:
        return 0 if leader.slices < _HEAD_START else _SHARE

    support = Engine("support", while_it_fits(_by_support(cnf, keep, settings, must_drop=True)), share, memory=0.5)
    with reporting(domain, [WITHOUT_CIRCUIT, *estimating(domain)]):
        first: DDNNF | SupportCircuit = finished(race(Engine("whole circuit", whole()), support))
    return first


def _by_support(cnf: CNF, keep: list[int], settings: Settings, must_drop: bool) -> Work[SupportCircuit]:
    """With `must_drop`, it gives up if it would only repeat the work on the whole circuit."""
    from kcomp.sampling.circuit import SupportCircuit

    def check(formula: Reduced) -> None:
        if must_drop and not (formula.dropped() or formula.hidden_count):
            raise GaveUpError

    def with_dropped(dropped: list[int], nodes: Nodes) -> tuple[Nodes, list[int]]:
        return nodes, dropped

    domain = domain_of(cnf)
    weights = domain.weights or {}
    kept = {*map(abs, keep), *(v for v in weights if v > 0 and not weights[v] == weights[-v] > 0)}
    instance = instance_of(cnf, sorted(filter(domain.counts, kept)))
    stages = Stages(ThroughCircuitGoal(CircuitGoal(settings), with_dropped), instance, settings)
    stages.on_simplified = check
    outcome = yield from stages.work()
    nodes, dropped = outcome.result if outcome else (constant(False), [])
    return SupportCircuit(nodes, set(domain.counted).difference(dropped), clauses_of(cnf), domain.without_helpers())
