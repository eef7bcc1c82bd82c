"""From a formula to a finished search: simplify, choose a dtree, and run."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from kcomp.cnf.formula import CNF
from kcomp.compile._builders import Builder
from kcomp.compile._problem import Problem
from kcomp.compile._search import Search
from kcomp.compile.settings import Settings, available_memory
from kcomp.dtree._guide import guide
from kcomp.dtree.portfolio import Candidate, Portfolio
from kcomp.sat._reduced import Reduced

if TYPE_CHECKING:
    from kcomp.dtree.build import Source
    from kcomp.dtree.tree import Dtree

B = TypeVar("B", bound=Builder)

_ACTIVITY_WEIGHT = 10.0
_STRICT_WEIGHT = 2.0**32
_QUICK_EFFORT = 3_000_000
_SLICE = 10_000_000
_FIRST_SLICES = 12
_TELLING_WIDTH = 45  # above this, only propagation makes a formula feasible, and the bound means little
_TRIAL_MARGIN = 8
_UNBOUNDED = 1 << 60


class Guide(NamedTuple):
    """A dtree as the search sees it, over the simplified formula's variables."""

    order: Sequence[int]
    depth: Sequence[int]
    width: int


def own_dtree(cnf: CNF, source: Source, settings: Settings) -> Dtree | None:
    """The dtree over the clauses as written, or None if one is to be chosen after simplifying."""
    if isinstance(source, str) and source == "auto" and not settings.strict:
        return None
    from kcomp.dtree.build import build_dtree

    return build_dtree(cnf, source, seed=settings.seed)


def _depth_weight(variables: int, width: int, settings: Settings) -> float:
    """The dtree rules when it is narrow for the formula, and barely counts when it is not."""
    if settings.strict:
        return _STRICT_WEIGHT
    if not settings.uses("guidance"):
        return 0.0
    return math.exp(min(1.5 * variables / (width + 1) - 4, 9))


def difficulty(formula: Reduced) -> float:
    """log2 of a bound on the search, from one quick dtree."""
    return Portfolio(formula.clauses, 0, set(formula.hidden())).best.mass


class Attempt(Generic[B]):
    """One search along one dtree. `marks[i]` is how much was done after i + 1 slices of steps."""

    def __init__(self, formula: Reduced, lead: Guide, settings: Settings, make: Callable[[Problem], B]) -> None:
        problem = Problem(formula, lead.order, lead.depth)
        self.width = lead.width
        self.weight = _depth_weight(problem.variables, lead.width, settings)
        self.builder = make(problem)
        self.marks: list[float] = []
        self.search = Search(
            problem,
            self.builder,
            self.weight,
            _ACTIVITY_WEIGHT,
            settings.uses("residues"),
            available_memory(),
            settings.cache,
        )

    def run_until(self, slices: float) -> bool:
        while len(self.marks) < slices:
            if self.search.run(_SLICE):
                return True
            self.marks.append(self.search.done)
        return False


def run(formula: Reduced, dtree: Dtree | None, settings: Settings, make: Callable[[Problem], B]) -> Attempt[B]:
    """A finished search, whose builder holds the result."""
    if dtree is None:
        return _race(formula, settings, make)
    order, depth = formula.adopt(*guide(dtree._tree, dtree._cnf._clauses, not settings.strict))
    attempt = Attempt(formula, Guide(order, depth, dtree.width), settings, make)
    attempt.search.run(_UNBOUNDED)
    return attempt


def _race(formula: Reduced, settings: Settings, make: Callable[[Problem], B]) -> Attempt[B]:
    """Width says little about how hard a formula is, so the search itself sets the dtree's budget.

    Each time it has run three times as long, a share of that goes into new dtrees. One takes over
    if its bound is far lower, or if it gets far further in a short trial.
    """

    def start(candidate: Candidate) -> Attempt[B]:
        return Attempt(formula, Guide(*guide(candidate.tree, formula.clauses, True), candidate.width), settings, make)

    portfolio = Portfolio(formula.clauses, settings.seed, set(formula.hidden()))
    if settings.uses("portfolio"):
        portfolio.improve(_QUICK_EFFORT)
        if portfolio.best.width <= _TELLING_WIDTH:
            portfolio.improve(min(2 ** (portfolio.best.mass + 3), _FIRST_SLICES * _SLICE / 4))
    bound = portfolio.best.mass
    attempt = start(portfolio.best)
    slices: float = _FIRST_SLICES + 2000 * formula.clauses.literal_count // _SLICE
    if not settings.uses("portfolio") or attempt.weight < 1:
        slices = math.inf
    while not attempt.run_until(slices):
        effort, trial = slices * _SLICE / 12, int(slices) // _FIRST_SLICES
        slices *= 3
        left = 1 - math.sqrt(attempt.marks[-1])
        if left < 0.4:
            continue
        portfolio.improve(effort)
        if portfolio.best.width <= _TELLING_WIDTH and 2 ** (portfolio.best.mass - bound) < 0.5 * left:
            bound = portfolio.best.mass
            del attempt
            attempt = start(portfolio.best)
            continue
        for candidate in portfolio.bisections(effort, bound + _TRIAL_MARGIN):
            rival = start(candidate)
            if rival.run_until(trial):
                return rival
            if rival.marks[-1] > 4 * attempt.marks[trial - 1]:
                attempt = rival
            del rival
    return attempt
