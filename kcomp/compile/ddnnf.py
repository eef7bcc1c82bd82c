"""CNF to d-DNNF."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from kcomp import limits
from kcomp.cnf.domain import Literal
from kcomp.cnf.formula import CNF, with_task
from kcomp.compile import driver
from kcomp.compile.attempt import circuit_maker, shrunk
from kcomp.compile.settings import Settings
from kcomp.ddnnf._nodes import constant
from kcomp.ddnnf.circuit import DDNNF
from kcomp.sat.simplify import simplify

if TYPE_CHECKING:
    from kcomp.cnf.weights import Weights
    from kcomp.dtree.build import Source
    from kcomp.dtree.tree import Dtree


class Compilation(NamedTuple):
    """`dtree` is None if the search chose its own, over the simplified formula."""

    circuit: DDNNF
    dtree: Dtree | None
    search_width: int

    def width(self, cnf: CNF, seed: int) -> int:
        """Of the user's dtree, or else of a quick one, since widths refer to the clauses as written."""
        from kcomp.dtree.build import build_dtree

        return (build_dtree(cnf, "mindegree", seed=seed) if self.dtree is None else self.dtree).width


def compile_ddnnf(
    cnf: CNF,
    dtree: Source = "auto",
    *,
    branching: str = "auto",
    task: str | None = None,
    weights: Weights | None = None,
    project: Iterable[Literal] | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    cache: int | str | None = None,
    without: Iterable[str] = (),
) -> DDNNF:
    """An equivalent decision circuit, over the shown variables if there is a projection.

    `dtree` is a Dtree or anything that `build_dtree` takes. `branching="dtree"` follows it strictly.
    `timeout` is in seconds. `memory` and `cache` are bytes or sizes such as `"200M"`; `memory` counts
    from what the process already holds. `without` names techniques to switch off.
    `jobs` splits the work among threads, and `scheduler` among the workers of a Dask cluster.
    """
    settings = Settings(branching, seed, without, cache, jobs, scheduler)
    with limits.limited(timeout, memory):
        return compilation(with_task(cnf, task, weights, project), dtree, settings).circuit


def compilation(cnf: CNF, source: Source, settings: Settings) -> Compilation:
    return compile_along(cnf, driver.own_dtree(cnf, source, settings), settings)


def compile_along(cnf: CNF, dtree: Dtree | None, settings: Settings) -> Compilation:
    formula = simplify(cnf._clauses, cnf.projection, settings.without, driver.difficulty)
    if formula is None:
        return Compilation(DDNNF(constant(False), cnf._domain), dtree, 0)
    attempt = driver.run(formula, dtree, settings, circuit_maker(settings))
    builder, width = attempt.builder, attempt.lead.width
    if attempt.finished:
        del attempt  # frees the cache
        nodes = shrunk(builder.finish(), settings)
    else:
        from kcomp.compile import parallel

        nodes = parallel.circuit(formula, attempt, settings)
    return Compilation(DDNNF(nodes, cnf._domain), dtree, width)
