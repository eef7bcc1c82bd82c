"""Formulas of choices: Latin squares, colourings, and other finite-domain problems in their direct encoding.

Simplifying blurs their shape, and even a first model can take CDCL longer than forward checking takes for
them all. So that search starts from the clauses as written, beside the main one, and takes over if far faster.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from kcomp.base import scheduler
from kcomp.base.scheduler import Engine, GaveUpError, Work
from kcomp.search._ordered import OrderedFormula
from kcomp.search.goal import Instance
from kcomp.search.kernels import Guide
from kcomp.search.run import B, Maker, Run
from kcomp.search.settings import Settings
from kcomp.simplify._reduced import Reduced
from kcomp.simplify.schedule import count_pigeons

_MOST_VARIABLES = 4095  # the matrices are square
_MOST_LONG_CLAUSES = 4096  # every decision reads each of them
_LEAST_BINARY_SHARE = 0.75
_LEAST_COVERAGE = 0.9  # with more other variables, the search stalls and its estimate misleads

_TRIAL = 0.5  # slices, before an estimate is believed
_TRIAL_SHARE = 0.125  # of the other search's steps until then,
_LATER_SHARE = 0.02  # and afterwards, in case the first branches misled
_LEAD = 4  # times as fast, since both estimates are rough
_OVERDUE = 2  # times its estimate, after which this search gives up
_STALLED = 20  # if it needs this many times more again
_MOST_LEFT = 40  # the other search is taken to need at most this many times what it has had


class Takeover(NamedTuple):
    """A search that will finish sooner than the other, if it needs about `slices` more."""

    run: Run[Any]
    slices: float

    def stall_test(self) -> Callable[[Engine[Any]], bool]:
        overdue = _OVERDUE * self.slices
        return lambda engine: engine.slices > overdue and engine.slices_left > _STALLED * engine.slices


def engine(instance: Instance, settings: Settings, make: Maker[B], leader: Engine[Any]) -> Engine[Takeover]:
    """It costs nothing until its first turn, which an easy formula never gives."""
    work = _trial(instance, settings, make, leader)
    return Engine("choices", work, lambda own, _: _TRIAL_SHARE if own.slices < _TRIAL else _LATER_SHARE)


def _trial(instance: Instance, settings: Settings, make: Maker[B], leader: Engine[Any]) -> Work[Takeover]:
    run, spent = _begin(instance, settings, make), 0.0
    steps = yield 0
    while True:
        done = run.probe(steps / scheduler.SLICE)
        spent += steps / scheduler.SLICE
        left = spent * (1 - done) / done if done and spent >= _TRIAL else math.inf
        if run.finished or _LEAD * left < min(leader.slices_left, _MOST_LEFT * leader.slices):
            return Takeover(run, max(left, _TRIAL))
        steps = yield math.ceil(steps)


def _begin(instance: Instance, settings: Settings, make: Maker[B]) -> Run[B]:
    """Gives up on a formula that is not made of choices."""
    from kcomp.search._choices import ChoiceMatrix, binary_share

    clauses, shown, weighted, _ = instance
    binary = binary_share(clauses)
    if binary < _LEAST_BINARY_SHARE or (1 - binary) * len(clauses) > _MOST_LONG_CLAUSES:
        raise GaveUpError
    formula = Reduced(clauses, shown, weighted)
    count_pigeons(formula, settings.without, implied=False)
    if not formula.propagate() or formula.occurring_count > _MOST_VARIABLES:
        raise GaveUpError
    # As written, the values of one choice are neighbours, and so share a word.
    guide = Guide(range(1, formula.variables + 1), [0] * (formula.variables + 1), formula.variables, "choices")
    if ChoiceMatrix(OrderedFormula(formula, guide.order, guide.depth)).coverage() < _LEAST_COVERAGE:
        raise GaveUpError
    return Run(formula, guide, settings, make)
