"""CNF to d-DNNF."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from kcomp.base import files, limits, options
from kcomp.base.errors import KcompError, warn
from kcomp.base.watching import Watcher, watched
from kcomp.cnf.domain import Literals, domain_of
from kcomp.cnf.formula import CNF, clauses_of, shortcut_of, with_task
from kcomp.compile import stages
from kcomp.compile.circuit_goal import CircuitGoal
from kcomp.compile.finishing import finished
from kcomp.compile.resuming import resuming
from kcomp.compile.stopping import WITHOUT_CIRCUIT, estimating, reporting
from kcomp.ddnnf.circuit import DDNNF, Circuit, recipe_of, with_recipe
from kcomp.queries._store import constant
from kcomp.search.dtrees import own_dtree
from kcomp.search.goal import Instance, Outcome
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
    engine: str = "search"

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
    engine: str = options.ENGINE.default,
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
    checkpoint: files.Path | None = options.CHECKPOINT.default,
    progress: Watcher = False,
) -> DDNNF:
    """An equivalent d-DNNF, over the shown variables if there is a projection.

    `dtree` is a Dtree or anything that `build_dtree` takes. `branching="dtree"` follows it strictly.
    `engine` is `search`, `bottom-up`, or `auto` for both in turns.
    `timeout` is in seconds. `memory` and `cache` are bytes or sizes such as `"200M"`; `memory` counts
    from what the process already holds. `without` names techniques to switch off.
    `jobs` splits the work among threads, and `scheduler` among the workers of a Dask cluster.
    With `checkpoint`, a run that is stopped saves its state in that file, and the same call goes on from there.
    `progress` is True for a bar, or a function that is called a few times a second with a `Progress`.
    """
    settings = Settings(
        engine=engine, branching=branching, seed=seed, without=without, cache=cache, jobs=jobs, scheduler=scheduler
    )
    with limits.limited(timeout, memory), watched(progress):
        cnf = with_task(cnf, task, weights, project)
        with resuming(checkpoint, cnf, ["ddnnf"], dtree, settings):
            return compilation(cnf, dtree, settings).circuit


def compilation(cnf: CNF, source: Source, settings: Settings) -> Compilation:
    dtree = own_dtree(cnf, source, settings)
    if dtree is None and settings.engine != "bottom-up" and (shortcut := shortcut_of(cnf)):
        with reporting(domain_of(cnf), [WITHOUT_CIRCUIT, *estimating(domain_of(cnf))]):
            nodes, width = shortcut(settings)
        return Compilation(DDNNF(nodes, domain_of(cnf).without_helpers()), None, width, searched=False)
    return compile_along(cnf, dtree, settings)


def compile_along(cnf: CNF, dtree: Dtree | None, settings: Settings) -> Compilation:
    domain = domain_of(cnf)
    # Deciding a hidden variable leaves an OR that is no decision, which only an encoding's helpers are worth.
    goal = CircuitGoal(settings, defining=domain.shown is None, later=True)
    instance = Instance(clauses_of(cnf), domain.visible)
    with reporting(domain, [WITHOUT_CIRCUIT, *estimating(domain)]):
        outcome = finished(goal, lambda: stages.reach(goal, instance, dtree, settings))
    nodes, width, engine, has_decisions = outcome or Outcome(constant(False), 0, settings.first_engine)
    circuit = DDNNF(nodes, domain.without_helpers())
    if not has_decisions and settings.engine == "auto":
        from kcomp.ddnnf.recipe import Recipe

        with_recipe(circuit, Recipe(clauses_of(cnf), None if domain.visible is None else list(domain.visible)))
    return Compilation(circuit, dtree, width, engine=engine)


def with_decisions(circuit: Circuit) -> Circuit:
    """The same function as a search makes it, if the circuit has a recipe."""
    from kcomp.ddnnf.recipe import changed

    if (recipe := recipe_of(circuit)) is None:
        return circuit
    warn(
        "this format needs decisions, so a search compiles the circuit again; "
        "--engine bottom-up (decisions=False) writes it as it is"
    )
    settings = Settings(decisions=True)
    outcome = stages.reach(CircuitGoal(settings), Instance(recipe.clauses, recipe.shown), None, settings)
    nodes = outcome.result if outcome else constant(False)
    for change in recipe.changes:
        nodes = changed(nodes, *change)
    again = DDNNF(nodes, domain_of(circuit))
    if nodes.largest > circuit.variables or again != circuit:
        raise KcompError("this circuit differs from the formula that is stored with it")
    return again
