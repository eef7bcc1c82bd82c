"""CNF to d-DNNF."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from kcomp.base import limits, options
from kcomp.cnf.domain import Literals, domain_of
from kcomp.cnf.formula import CNF, clauses_of, shortcut_of, with_task
from kcomp.compile import stages
from kcomp.compile.circuit_goal import CircuitGoal
from kcomp.compile.stopping import WITHOUT_CIRCUIT, estimating, reporting
from kcomp.ddnnf.circuit import DDNNF
from kcomp.queries._store import constant
from kcomp.search.dtrees import own_dtree
from kcomp.search.goal import Instance
from kcomp.search.settings import Settings

if TYPE_CHECKING:
    from kcomp.cnf.weights import Weights
    from kcomp.dtree.build import Source
    from kcomp.dtree.tree import Dtree


class Compilation(NamedTuple):
    """`dtree` is None if the search chose its own, over the simplified formula."""

    circuit: DDNNF
    dtree: Dtree | None
    search_width: int
    searched: bool = True

    def width(self, cnf: CNF, seed: int) -> int:
        """Of the user's dtree, or else of a quick one, since widths refer to the clauses as written."""
        from kcomp.dtree.build import build_dtree

        if not self.searched:
            return self.search_width
        return (build_dtree(cnf, "mindegree", seed=seed) if self.dtree is None else self.dtree).width


def compile_ddnnf(
    cnf: Any,
    dtree: Source = options.DTREE.default,
    *,
    branching: str = options.BRANCHING.default,
    task: str | None = options.TASK.default,
    weights: Weights | None = options.WEIGHTS.default,
    project: Literals | None = options.PROJECT.default,
    seed: int = options.SEED.default,
    jobs: int | None = options.JOBS.default,
    scheduler: str | None = options.SCHEDULER.default,
    timeout: float | None = options.TIMEOUT.default,
    memory: int | str | None = options.MEMORY.default,
    cache: int | str | None = options.CACHE.default,
    without: Iterable[str] = options.WITHOUT.default,
) -> DDNNF:
    """An equivalent d-DNNF, over the shown variables if there is a projection.

    `dtree` is a Dtree or anything that `build_dtree` takes. `branching="dtree"` follows it strictly.
    `timeout` is in seconds. `memory` and `cache` are bytes or sizes such as `"200M"`; `memory` counts
    from what the process already holds. `without` names techniques to switch off.
    `jobs` splits the work among threads, and `scheduler` among the workers of a Dask cluster.
    """
    settings = Settings(branching=branching, seed=seed, without=without, cache=cache, jobs=jobs, scheduler=scheduler)
    with limits.limited(timeout, memory):
        return compilation(with_task(cnf, task, weights, project), dtree, settings).circuit


def compilation(cnf: CNF, source: Source, settings: Settings) -> Compilation:
    dtree = own_dtree(cnf, source, settings)
    if dtree is None and (shortcut := shortcut_of(cnf)):
        with reporting(domain_of(cnf), [WITHOUT_CIRCUIT, *estimating(domain_of(cnf))]):
            nodes, width = shortcut(settings)
        return Compilation(DDNNF(nodes, domain_of(cnf).without_helpers()), None, width, searched=False)
    return compile_along(cnf, dtree, settings)


def compile_along(cnf: CNF, dtree: Dtree | None, settings: Settings) -> Compilation:
    domain = domain_of(cnf)
    # Deciding a hidden variable leaves an OR that is no decision, which only an encoding's helpers are worth.
    goal = CircuitGoal(settings, defining=domain.shown is None)
    with reporting(domain, [WITHOUT_CIRCUIT, *estimating(domain)]):
        outcome = stages.reach(goal, Instance(clauses_of(cnf), domain.visible), dtree, settings)
    nodes, width = outcome or (constant(False), 0)
    return Compilation(DDNNF(nodes, domain.without_helpers()), dtree, width)
