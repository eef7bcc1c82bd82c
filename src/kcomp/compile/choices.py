"""Formulas of choices: Latin squares, colourings, and other finite-domain problems in their direct encoding.

Simplifying blurs their shape, and even a first model can take CDCL longer than forward checking takes for
them all. So that search starts from the clauses as written, as a rival, and takes over if it promises far more.
"""

import math
from typing import Generic

from kcomp.compile._problem import Problem
from kcomp.compile.attempt import Attempt, B, Guide, Maker, Task
from kcomp.compile.settings import Settings
from kcomp.simplify._reduced import Reduced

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
_PATIENCE = 40  # the other search is taken to need at most this many times what it has had


class TakeoverError(Exception):
    """Ends the other search, as this one will finish sooner."""


class StalledError(Exception):
    """Ends this search, as it has not kept the promise on which it took over."""


class _Promise:
    memory_share = 0.0

    def __init__(self, slices: float) -> None:
        self._slices, self._spent = slices, 0

    def take_turn(self, slices_left: float) -> None:
        self._spent += 1
        if self._spent > _OVERDUE * self._slices and slices_left > _STALLED * self._spent:
            raise StalledError


class Chooser(Generic[B]):
    """Costs nothing until its first turn, which an easy formula never gives."""

    attempt: Attempt[B]
    memory_share = 0.0

    def __init__(self, task: Task, settings: Settings, make: Maker[B]) -> None:
        self._task, self._settings, self._make = task, settings, make
        self._suits: bool | None = None if settings.uses("choices") else False
        self._waited = self._spent = 0.0

    def take_turn(self, slices_left: float) -> None:
        """Raises TakeoverError on winning."""
        if self._suits is None:
            self._suits = self._begin()
        if not self._suits:
            return
        self._waited += 1
        share = _TRIAL_SHARE if self._spent < _TRIAL else _LATER_SHARE
        done = self.attempt.glance(share)
        self._spent += share
        left = self._spent * (1 - done) / done if done and self._spent >= _TRIAL else math.inf
        if self.attempt.finished or _LEAD * left < min(slices_left, _PATIENCE * self._waited):
            self.attempt.rivals = [_Promise(max(left, _TRIAL))]
            raise TakeoverError

    def _begin(self) -> bool:
        from kcomp.compile._choices import ChoiceMatrix, binary_share

        clauses, shown, weighted, _ = self._task
        binary = binary_share(clauses)
        if binary < _LEAST_BINARY_SHARE or (1 - binary) * len(clauses) > _MOST_LONG_CLAUSES:
            return False
        formula = Reduced(clauses, shown, weighted)
        if not formula.propagate() or sum(formula.census()) > _MOST_VARIABLES:
            return False
        # As written, the values of one choice are neighbours, and so share a word.
        lead = Guide(range(1, formula.variables + 1), [0] * (formula.variables + 1), formula.variables, "choices")
        if ChoiceMatrix(Problem(formula, lead.order, lead.depth)).coverage() < _LEAST_COVERAGE:
            return False
        self.attempt = Attempt(formula, lead, self._settings, self._make)
        return True
