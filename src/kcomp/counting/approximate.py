"""An estimate with a guarantee. It takes turns with the exact count, and the first to finish answers."""

from collections.abc import Iterator

from kcomp.base.errors import warn
from kcomp.compile import attempt, race
from kcomp.compile.settings import Settings
from kcomp.counting.cells import Cells, TooManyVariablesError, plan_for
from kcomp.counting.estimate import Guarantee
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


class EstimatedError(Exception):
    """Ends the search, as the estimate is ready."""

    def __init__(self, models: int, exact: bool) -> None:
        self.models, self.exact = models, exact


class Estimator:
    """For a formula with `counted` variables to count over."""

    memory_share = 0.25

    def __init__(self, counted: int, guarantee: Guarantee, settings: Settings) -> None:
        self._counted, self._plan, self._settings = counted, plan_for(*guarantee), settings
        self._work: Iterator[int] | None = None
        self._turns, self._credit = 0, 0.0

    def follow(self, formula: Reduced) -> None:
        self._work = self._work or self._estimate(formula.copy())

    def take_turn(self, slices_left: float) -> None:
        """Raises EstimatedError on finishing."""
        self._turns += self._work is not None
        if self._work is None or self._turns <= _HEAD_START:
            return
        self._credit += min(max(slices_left / _EVEN_SLICES, _LEAST_SHARE), _MOST_SHARE) * attempt.SLICE
        while self._credit > 0:
            self._credit -= next(self._work, float("inf"))

    def _estimate(self, formula: Reduced) -> Iterator[int]:
        without = self._settings.without
        if "support" not in without:
            shrink_support(formula, _SUPPORT_EFFORTS * effort_for(formula.clauses))
        formula = deepen(formula, {*without, "support"}, race.difficulty, counting=True, defining=False).small
        free = self._counted - formula.determined() - len(formula.shown())
        try:
            models, exact = yield from Cells(formula, self._plan, self._settings.seed).estimate()
        except TooManyVariablesError:
            warn(f"a support of {len(formula.shown())} variables is too large to hash, so the count will be exact")
            return
        raise EstimatedError(round(models * (1 << free)), exact)
