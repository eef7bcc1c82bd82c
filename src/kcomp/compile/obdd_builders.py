"""The two ways to build an OBDD, and their race."""

from collections.abc import Callable, Set

from kcomp.base.scheduler import Engine, Work, at_most, available_memory, finished, race
from kcomp.cnf.formula import clauses_of
from kcomp.dtree.tree import Dtree, cutsets_of, formula_of
from kcomp.obdd.buckets import InOrder
from kcomp.obdd.elimination import Conjoiner
from kcomp.obdd.manager import OBDD, OBDDManager, space_of
from kcomp.search._ordered import OrderedFormula
from kcomp.search._top_down import build_top_down
from kcomp.search.settings import Settings
from kcomp.simplify._reduced import Reduced

_FIRST_EFFORT = 150_000_000  # about half a second, within which top-down finishes most formulas that it can
_EFFORT_PER_LITERAL = 1000
_GROWTH = 6  # a turn starts from nothing, so the turns before the last must be a small share


class Builders:
    """For one simplified formula. `top_down` and `bottom_up` may leave out the fixed literals."""

    def __init__(
        self,
        formula: Reduced,
        hidden: Set[int],
        dtree: Dtree | None,
        manager: OBDDManager,
        settings: Settings,
        sifting: bool,
    ) -> None:
        self.formula, self.hidden, self.dtree, self.manager = formula, hidden, dtree, manager
        self.settings, self.sifting = settings, sifting

    def work(self, builder: str) -> Work[OBDD]:
        if builder == "auto":
            rest = yield from self._race()
        else:
            rest = self.top_down() if builder == "top-down" else (yield from self._conjoining())
        return rest & self.manager.cube(self.formula.fixed())

    def top_down(self) -> OBDD:
        order = self.manager.order
        if self.hidden:
            order.sort(key=self.hidden.__contains__)
        problem = OrderedFormula(self.formula, *self.formula.adopt(order, [0] * (len(order) + 1)))
        return build_top_down(problem, self.manager.true, min(available_memory(), self.settings.cache))

    def bottom_up(self) -> OBDD:
        return finished(self._conjoining())

    def _conjoining(self) -> Work[OBDD]:
        """Conjoin the clauses, and quantify hidden variables as early as possible."""
        conjoiner = Conjoiner(self.manager, self.sifting)
        return self._in_buckets(conjoiner) if self.dtree is None else self._along(self.dtree, conjoiner)

    def _race(self) -> Work[OBDD]:
        """Neither builder always wins. Top-down gets more, since it cannot blow up on the way to a small result."""
        effort = _FIRST_EFFORT + _EFFORT_PER_LITERAL * self.formula.clauses.literal_count
        top_down = Engine("top-down", self._restarting(self.top_down, effort))
        bottom_up = Engine("bottom-up", self._restarting(self.bottom_up, effort // 2), share=0.5)
        return race(top_down, bottom_up)

    def _restarting(self, build: Callable[[], OBDD], effort: int) -> Work[OBDD]:
        """Each turn starts afresh, since the builders share a manager and one of them reorders it."""
        first_order = self.manager.order
        while True:
            with at_most(space_of(self.manager).table.poller, effort):
                return build()
            self.manager.reorder(first_order)
            yield effort
            effort *= _GROWTH

    def _in_buckets(self, conjoiner: Conjoiner) -> Work[OBDD]:
        """Hidden variables go first. The rest is conjoined from the bottom, so that each step adds to the top."""
        order, by_top = self.manager.order, dict[int | None, list[OBDD]]()
        buckets = InOrder([v for v in order if v in self.hidden], top_first=not self.sifting)
        place = {v: at for at, v in enumerate(order)}
        for clause in self.formula.restored():
            buckets.add(conjoiner.clause(clause))
        for function in (yield from conjoiner.eliminate(buckets)):
            by_top.setdefault(function.variable, []).append(function)
        result = conjoiner.true
        for top in sorted(by_top, key=lambda variable: -place.get(variable or 0, -1)):
            result = yield from conjoiner.product([result, *reversed(by_top.pop(top))])
        return result

    def _along(self, dtree: Dtree, conjoiner: Conjoiner) -> Work[OBDD]:
        clauses, built = clauses_of(formula_of(dtree)), dict[int, OBDD]()
        for node, cutset in enumerate(cutsets_of(dtree)):
            parts = [built.pop(child) for child in dtree.children(node)] or [conjoiner.clause(clauses[node])]
            built[node] = yield from conjoiner.product(parts, [v for v in cutset if v in self.hidden])
        return built.get(len(dtree) - 1, conjoiner.true)
