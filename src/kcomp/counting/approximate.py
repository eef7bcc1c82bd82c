"""An estimate with a guarantee. It takes turns with the exact count, and the first to finish answers."""

from typing import Any

from kcomp.base.errors import warn
from kcomp.base.scheduler import Engine, GaveUpError, Work
from kcomp.counting.cells import Cells, TooManyVariablesError, plan_for
from kcomp.counting.estimate import Guarantee
from kcomp.search.dtrees import difficulty
from kcomp.search.settings import Settings
from kcomp.simplify._definitions import shrink_support
from kcomp.simplify._reduced import Reduced
from kcomp.simplify.deep import deepen
from kcomp.simplify.schedule import effort_for

_HEAD_START = 4  # slices of the exact search: most formulas need no more
# Steps for each of the search's: more the longer that promises to take.
_LEAST_SHARE = 0.25
_MOST_SHARE = 16
_EVEN_SLICES = 30
_SUPPORT_EFFORTS = 40  # passes' worth, since each variable of the support can double the time
_MEMORY_SHARE = 0.25


class Estimator:
    """For a formula with `counted` variables to count over. Its result is the models, and whether they are exact."""

    def __init__(self, counted: int, guarantee: Guarantee, settings: Settings) -> None:
        self._counted, self._plan, self._settings, self._turns = counted, plan_for(*guarantee), settings, 0
        self._formula: Reduced | None = None

    def start_from(self, formula: Reduced) -> None:
        self._formula = formula.copy()

    def engine(self) -> Engine[tuple[int, bool]]:
        return Engine("estimate", self._estimate(), self._share, memory=_MEMORY_SHARE)

    def _share(self, own: Engine[Any], search: Engine[Any]) -> float:
        self._turns += self._formula is not None
        return min(max(search.slices_left / _EVEN_SLICES, _LEAST_SHARE), _MOST_SHARE) * (self._turns > _HEAD_START)

    def _estimate(self) -> Work[tuple[int, bool]]:
        formula, without = self._formula, self._settings.without
        assert formula is not None, "there is no turn before that"
        if "support" not in without:
            shrink_support(formula, _SUPPORT_EFFORTS * effort_for(formula.clauses))
        formula = deepen(formula, without, difficulty, counting=True, defining=False).small
        free = self._counted - formula.determined() - len(formula.shown())
        try:
            models, exact = yield from Cells(formula, self._plan, self._settings.seed).estimate()
        except TooManyVariablesError:
            warn(f"a support of {len(formula.shown())} variables is too large to hash, so the count will be exact")
            raise GaveUpError from None
        return round(models * (1 << free)), exact
