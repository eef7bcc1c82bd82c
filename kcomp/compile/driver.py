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
from kcomp.dtree.portfolio import Portfolio
from kcomp.sat._reduced import Reduced

if TYPE_CHECKING:
    from kcomp.dtree.build import Source
    from kcomp.dtree.tree import Dtree

B = TypeVar("B", bound=Builder)

_ACTIVITY_WEIGHT = 10.0
_STRICT_WEIGHT = 2.0**32
_FIRST_DTREE_EFFORT = 3_000_000
_FIRST_SEARCH_EFFORT = 40_000_000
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


class Attempt(Generic[B]):
    """One search along one dtree."""

    def __init__(self, formula: Reduced, lead: Guide, settings: Settings, make: Callable[[Problem], B]) -> None:
        problem = Problem(formula, lead.order, lead.depth)
        weight = _depth_weight(problem.variables, lead.width, settings)
        self.width = lead.width
        self.builder = make(problem)
        self.search = Search(
            problem,
            self.builder,
            weight,
            _ACTIVITY_WEIGHT,
            settings.uses("residues"),
            available_memory(),
            settings.cache,
        )


def run(formula: Reduced, dtree: Dtree | None, settings: Settings, make: Callable[[Problem], B]) -> tuple[B, int]:
    """The builder that holds the result, and the width of the dtree that led the search."""
    if dtree is not None:
        order, depth = formula.adopt(*guide(dtree._tree, dtree._cnf._clauses, not settings.strict))
        attempt = Attempt(formula, Guide(order, depth, dtree.width), settings, make)
        attempt.search.run(_UNBOUNDED)
        return attempt.builder, attempt.width
    return _run_with_portfolio(formula, settings, make)


def _run_with_portfolio(formula: Reduced, settings: Settings, make: Callable[[Problem], B]) -> tuple[B, int]:
    """Width says little about how hard a formula is, so the search itself sets the dtree's budget.

    Each time it runs long, a share of its steps goes into better dtrees, and it starts again if one
    promises to save more than has been done.
    """
    portfolio = Portfolio(formula.clauses, settings.seed, set(formula.hidden()))
    effort = _FIRST_SEARCH_EFFORT + 400 * formula.clauses.literal_count
    if settings.uses("portfolio"):
        portfolio.improve(_FIRST_DTREE_EFFORT)
    else:
        effort = _UNBOUNDED
    while True:
        mass = portfolio.mass
        lead = Guide(*guide(portfolio.tree, formula.clauses, True), portfolio.width)
        attempt = Attempt(formula, lead, settings, make)
        while not attempt.search.run(effort):
            if _depth_weight(len(lead.order), lead.width, settings) > 1:
                portfolio.improve(effort / 4)
            effort = min(3 * effort, _UNBOUNDED)
            if 2 ** (portfolio.mass - mass) < 0.6 * (1 - math.sqrt(attempt.search.done)):
                break
        else:
            return attempt.builder, attempt.width
        del attempt
