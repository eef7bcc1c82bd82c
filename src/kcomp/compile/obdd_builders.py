"""The two ways to build an OBDD, and taking them in turn."""

from collections.abc import Callable, Set

from kcomp.base._poll import OutOfEffortError
from kcomp.compile import bottom_up
from kcomp.compile._problem import Problem
from kcomp.compile._top_down import build_top_down
from kcomp.compile.settings import Settings, available_memory
from kcomp.dtree.tree import Dtree
from kcomp.obdd.manager import OBDD, OBDDManager, space_of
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

    def build(self, builder: str) -> OBDD:
        rest = {"auto": self.by_turns, "top-down": self.top_down, "bottom-up": self.bottom_up}[builder]()
        return rest & self.manager.cube(self.formula.fixed())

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
        poller = space_of(self.manager).table.poller
        effort = _FIRST_EFFORT + _EFFORT_PER_LITERAL * self.formula.clauses.literal_count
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
            effort *= _GROWTH
