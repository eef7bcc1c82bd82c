"""CNF to OBDD: choosing the order and the builder."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from kcomp import limits
from kcomp._poll import OutOfEffortError
from kcomp.cnf.domain import Literal
from kcomp.cnf.formula import CNF, with_task
from kcomp.compile import bottom_up
from kcomp.compile._problem import Problem
from kcomp.compile._top_down import build_top_down
from kcomp.compile.conversion import to_obdd
from kcomp.compile.settings import BUILDERS, Settings, available_memory, check_choice
from kcomp.ddnnf.compiled import Compiled
from kcomp.dtree.build import build_dtree, hidden_variables
from kcomp.dtree.linear import OrderSource, build_order, by_method
from kcomp.errors import UsageError
from kcomp.obdd._reorder import sift
from kcomp.obdd.diagram import OBDD
from kcomp.obdd.manager import OBDDManager
from kcomp.sat._reduced import Reduced
from kcomp.sat.simplify import simplify

if TYPE_CHECKING:
    from kcomp.cnf.weights import Weights
    from kcomp.dtree.build import Source
    from kcomp.dtree.tree import Dtree

_FIRST_EFFORT = 150_000_000
_SIFT_EFFORT = 60_000_000


def compile_obdd(
    cnf: CNF | Compiled,
    order: OrderSource = "auto",
    *,
    builder: str = "auto",
    dtree: Source = "auto",
    manager: OBDDManager | None = None,
    task: str | None = None,
    weights: Weights | None = None,
    project: Iterable[Literal] | None = None,
    seed: int = 0,
    jobs: int | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    cache: int | str | None = None,
    without: Iterable[str] = (),
) -> OBDD:
    """The formula's reduced diagram, over the shown variables if there is a projection.

    A compiled form in place of `cnf` is converted.
    `order` is anything that `build_order` takes. A named order is kept, even if `manager` must be
    reordered for it. `auto` keeps a given manager's order, and otherwise picks one and sifts.
    `builder` is `top-down`, `bottom-up` or `auto`. Bottom-up works in buckets, or along `dtree` if
    one is named. The other options are those of `compile_ddnnf`, but one core does the work.
    """
    settings = Settings("auto", seed, without, cache, jobs)
    with limits.limited(timeout, memory):
        if isinstance(cnf, Compiled):
            if (task, weights, project) != (None, None, None):
                raise UsageError("task, weights and project need a CNF, not a compiled form")
            return to_obdd(cnf, order, seed, manager)
        return diagram_of(with_task(cnf, task, weights, project), order, builder, dtree, manager, settings)


def diagram_of(
    cnf: CNF, order: OrderSource, builder: str, source: Source, manager: OBDDManager | None, settings: Settings
) -> OBDD:
    check_choice("builder", builder, BUILDERS)
    if not isinstance(manager, OBDDManager | None):
        raise UsageError(f"expected an OBDDManager, not {type(manager).__name__}")
    dtree = None if _is(source, "auto") else build_dtree(cnf, source, seed=settings.seed)
    if dtree is not None and _is(order, "dtree"):
        order = dtree.group_order()
    named = None if _is(order, "auto") else build_order(cnf, order, seed=settings.seed).variables
    # A diagram has no place to put merged variables back.
    formula = simplify(cnf._clauses, cnf.projection, {*settings.without, "equivalences"})
    free_to_reorder = manager is None and named is None
    manager = manager or OBDDManager()
    if named is not None:
        manager._impose(cnf._domain, named)
    elif formula is None or cnf.variables <= manager.variables:
        manager._admit(cnf._domain)
    else:
        # On top, a fixed variable costs one node.
        chosen = [*map(abs, formula.fixed()), *by_method(formula.restored(), "auto", settings.seed)]
        manager._admit(cnf._domain, chosen)
    if formula is None:
        return manager.false._over(cnf._domain)
    build = _Build(cnf, formula, dtree, manager, settings, free_to_reorder)
    result = {"auto": build.by_turns, "top-down": build.top_down, "bottom-up": build.bottom_up}[builder]()
    result &= manager.cube(formula.fixed())
    if free_to_reorder:
        _sift_while_it_pays(manager)
    return result._over(cnf._domain)


def _is(option: object, word: str) -> bool:
    return isinstance(option, str) and option == word


def _sift_while_it_pays(manager: OBDDManager) -> None:
    table = manager._table
    table.collect_now()
    stop = table.poller.steps + _SIFT_EFFORT + min(table.poller.steps // 2, 20 * _SIFT_EFFORT)
    before = 2 * table.size
    while table.size < 0.98 * before and table.poller.steps < stop:
        before = table.size
        sift(table, stop - table.poller.steps)


class _Build:
    """The builders, for one simplified formula. Each may leave out the fixed literals."""

    def __init__(
        self, cnf: CNF, formula: Reduced, dtree: Dtree | None, manager: OBDDManager, settings: Settings, sifting: bool
    ) -> None:
        self.formula, self.dtree, self.manager = formula, dtree, manager
        self.settings, self.sifting = settings, sifting
        self.hidden = hidden_variables(cnf)

    def top_down(self) -> OBDD:
        order = self.manager.order
        if self.hidden:
            order.sort(key=self.hidden.__contains__)
        problem = Problem(self.formula, *self.formula.adopt(order, [0] * (len(order) + 1)))
        return build_top_down(problem, self.manager.true, min(available_memory(), self.settings.cache))

    def bottom_up(self) -> OBDD:
        conjoiner = bottom_up.Conjoiner(self.manager, self.sifting)
        if self.dtree is not None:
            return bottom_up.along_dtree(self.dtree, self.hidden, conjoiner)
        return bottom_up.in_buckets(self.formula.restored(), self.manager.order, self.hidden, conjoiner)

    def by_turns(self) -> OBDD:
        """Neither builder always wins, and no measure says which will, so they take turns on a growing budget.

        Top-down gets most of it, since it cannot blow up on the way to a small result.
        """
        poller = self.manager._table.poller
        effort = _FIRST_EFFORT + 1000 * self.formula.clauses.literal_count
        turns: list[tuple[Callable[[], OBDD], int]] = [(self.top_down, 1), (self.bottom_up, 2)]
        first_order = self.manager.order
        while True:
            for build, divisor in turns:
                poller.give_up_at = poller.steps + effort // divisor
                try:
                    return build()
                except OutOfEffortError:
                    pass
                finally:
                    poller.give_up_at = 0
                self.manager.reorder(first_order)
            effort *= 6
