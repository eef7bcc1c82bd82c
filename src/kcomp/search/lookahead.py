"""Small, wide formulas without structure, such as random ones.

Learnt clauses are long there and seldom used again, simplifying finds nothing, and no cut is narrow. So once such a
formula has outlasted a short first try, the search with look-ahead starts again from the clauses as written.
"""

import math

from kcomp.base.scheduler import Engine, GaveUpError, Work
from kcomp.dtree.portfolio import Portfolio
from kcomp.search.goal import Instance
from kcomp.search.kernels import MOST_DENSE_CLAUSES, MOST_DENSE_VARIABLES, Guide
from kcomp.search.run import B, Maker, Run
from kcomp.search.settings import Settings
from kcomp.search.takeover import Takeover
from kcomp.simplify._reduced import Reduced

_FIRST_TRY = 1  # slices
_MOST_BINARY_SHARE = 0.25
_LEAST_SCATTERING = 0.9
_LEAST_WIDTH = 40  # up to about here, the engines that go by cuts may win
_LEAST_WIDTH_SHARE = 0.4  # of the variables


def engine(instance: Instance, settings: Settings, make: Maker[B]) -> Engine[Takeover]:
    return Engine("lookahead", _begin(instance, settings, make), lambda _, leader: leader.slices >= _FIRST_TRY)


def _begin(instance: Instance, settings: Settings, make: Maker[B]) -> Work[Takeover]:
    clauses, shown, weighted, _ = instance
    if len(clauses) > MOST_DENSE_CLAUSES or len(clauses.variables()) > MOST_DENSE_VARIABLES:
        raise GaveUpError
    from kcomp.search._choices import binary_share
    from kcomp.search._lookahead import scattering

    formula = Reduced(clauses, shown, weighted)
    if binary_share(clauses) > _MOST_BINARY_SHARE or scattering(formula.clauses) < _LEAST_SCATTERING:
        raise GaveUpError
    if not formula.propagate() or formula.hidden_count:
        raise GaveUpError
    width = Portfolio(formula.clauses, settings.seed, set()).best.width
    if width < max(_LEAST_WIDTH, _LEAST_WIDTH_SHARE * formula.occurring_count):
        raise GaveUpError
    yield 0
    guide = Guide(range(1, formula.variables + 1), [0] * (formula.variables + 1), width, "lookahead")
    return Takeover(Run(formula, guide, settings, make), math.inf)
