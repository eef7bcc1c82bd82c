"""Formulas of choices: Latin squares, colourings, and other finite-domain problems in their direct encoding.

Simplifying blurs their shape, and even a first model can take CDCL longer than forward checking takes for
them all. So that search starts from the clauses as written, beside the main one, and takes over if far faster.
"""

import bisect
import math
from typing import Any

from kcomp.base import scheduler, stats
from kcomp.base.scheduler import Engine, GaveUpError, Work
from kcomp.cnf._clauses import Clauses
from kcomp.search._ordered import OrderedFormula
from kcomp.search.goal import Goal, Instance, Tallying
from kcomp.search.kernels import Guide
from kcomp.search.run import B, Run
from kcomp.search.settings import Settings
from kcomp.search.takeover import Takeover
from kcomp.simplify._reduced import Reduced
from kcomp.simplify.schedule import count_pigeons

_MOST_VARIABLES = 4095  # the matrices are square
_MOST_WRITTEN = 16_000  # variables, before unit clauses remove some
_MOST_LONG_CLAUSES = 4096  # every decision reads each of them
_LEAST_BINARY_SHARE = 0.75
_LEAST_COVERAGE = 0.9  # with more other variables, the search stalls and its estimate misleads

_TRIAL = 0.5  # slices, before an estimate is believed
_TRIAL_SHARE = 0.125  # of the other search's steps until then,
_LATER_SHARE = 0.02  # and afterwards, in case the first branches misled
_LEAD = 4  # times as fast, since both estimates are rough
_MOST_LEFT = 40  # the other search is taken to need at most this many times what it has had


def engine(instance: Instance, settings: Settings, goal: Goal[Any, Any, Any], leader: Engine[Any]) -> Engine[Takeover]:
    """It costs nothing until its first turn, which an easy formula never gives."""
    work = _trial(instance, settings, goal, leader)
    return Engine("choices", work, lambda own, _: _TRIAL_SHARE if own.slices < _TRIAL else _LATER_SHARE)


def _trial(instance: Instance, settings: Settings, goal: Goal[Any, Any, Any], leader: Engine[Any]) -> Work[Takeover]:
    run, spent, history = _begin(instance, settings, goal), 0.0, [(0.0, 0.0)]
    steps = yield 0
    while True:
        done = run.probe(steps / scheduler.SLICE)
        spent += steps / scheduler.SLICE
        history.append((spent, done))
        left = _slices_left(history) if spent >= _TRIAL else math.inf
        if run.finished or _LEAD * left < min(leader.slices_left, _MOST_LEFT * leader.slices):
            return Takeover(run, max(left, _TRIAL))
        steps = yield math.ceil(steps)


def _slices_left(history: list[tuple[float, float]]) -> float:
    """From the slices spent and the share done so far. A first branch often fails at once, so the later half counts."""
    spent, done = history[-1]
    earlier, before = history[bisect.bisect_right(history, (spent / 2, math.inf)) - 1]
    pace = min(done / spent, (done - before) / (spent - earlier))
    return (1 - done) / pace if pace > 0 else math.inf


def _begin(instance: Instance, settings: Settings, goal: Goal[B, Any, Any]) -> Run[B]:
    """Gives up on a formula that is not made of choices."""
    from kcomp.search._choices import ChoiceMatrix

    clauses, shown, weighted, _ = instance
    is_plain_count = isinstance(goal, Tallying) and goal.exact
    may_be_coded = is_plain_count and settings.uses("domains") and clauses.largest <= _MOST_VARIABLES
    is_direct = _is_mostly_binary(clauses)
    if not (is_direct or may_be_coded) or len(clauses.variables()) > _MOST_WRITTEN:
        raise GaveUpError
    formula = Reduced(clauses, shown, weighted)
    if not is_direct:
        from kcomp.simplify._domains import spell_out_domains

        if not (spell_out_domains(formula, _MOST_VARIABLES) and _is_mostly_binary(formula.clauses)):
            raise GaveUpError
        stats.add({"domains_spelt_out": 1})
    count_pigeons(formula, settings.without, implied=False)
    if not formula.propagate() or formula.occurring_count > _MOST_VARIABLES:
        raise GaveUpError
    # As written, the values of one choice are neighbours, and so share a word.
    guide = Guide(range(1, formula.variables + 1), [0] * (formula.variables + 1), formula.variables, "choices")
    if ChoiceMatrix(OrderedFormula(formula, guide.order, guide.depth)).coverage() < _LEAST_COVERAGE:
        raise GaveUpError
    return Run(formula, guide, settings, goal.builder)


def _is_mostly_binary(clauses: Clauses) -> bool:
    from kcomp.search._choices import binary_share

    binary = binary_share(clauses)
    return binary >= _LEAST_BINARY_SHARE and (1 - binary) * len(clauses) <= _MOST_LONG_CLAUSES
