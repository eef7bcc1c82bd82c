"""Weighted counts, marginals and samples."""

import math
from collections.abc import Iterable, Iterator
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from functools import cached_property
from typing import Any

from kcomp.base.errors import UsageError
from kcomp.base.numerals import to_decimal
from kcomp.queries._models import Sampler
from kcomp.queries._numbers import Rationals, Wides
from kcomp.queries._passes import evaluate, literal_shares
from kcomp.queries._transform import smooth
from kcomp.queries.counting import unmentioned
from kcomp.queries.question import Question

WIDE = Context(prec=28, Emax=MAX_EMAX, Emin=MIN_EMIN)
_ROUNDING_ERROR = Decimal("1e-14")


class Weighting:
    """A question with each pair of weights scaled to sum to 1, so that it needs no smoothing.

    Only a pair that sums to zero cannot be scaled, and the circuit is smoothed over those.
    Negative weights can cancel to any precision, so they are always summed exactly.
    """

    def __init__(self, question: Question, exact: bool) -> None:
        pairs = question.weight_pairs()
        unscalable = [variable for variable, pair in pairs.items() if sum(pair) == 0]
        self.question = question
        self.nodes = smooth(question.nodes, unscalable) if unscalable else question.nodes
        self.exact = exact
        self.rational = exact or any(min(pair) < 0 for pair in pairs.values())
        self.sums = {variable: true + false or Fraction(1) for variable, (true, false) in pairs.items()}
        self.shares: dict[int, Fraction] = {}
        for variable, (true, false) in pairs.items():
            self.shares[variable] = true / self.sums[variable]
            self.shares[-variable] = false / self.sums[variable]

    def _numbers(self) -> Rationals | Wides:
        return Rationals(self.shares) if self.rational else Wides(self.nodes.largest, self.shares)

    def _working(self, number: Fraction | int) -> Any:
        if not self.rational:
            return to_decimal(number, WIDE.prec)
        from gmpy2 import mpq

        return mpq(number)

    @cached_property
    def _scale(self) -> Any:
        unweighted = len(self.question.domain.counted) - len(self.sums)
        sums = (self._working(total) for total in self.sums.values() if total != 1)
        return math.prod(sums, start=self._working(2) ** unweighted * self._working(self.question.domain.multiplier))

    def _result(self, number: Any) -> Fraction | Decimal:
        if self.rational:
            number = Fraction(int(number.numerator), int(number.denominator))
        result: Fraction | Decimal = number if self.exact else to_decimal(number)
        return result

    def count(self) -> Fraction | Decimal:
        with localcontext(WIDE):
            return self.scaled(evaluate(self.nodes, self._numbers()))

    def of_children(self) -> list[Fraction | Decimal]:
        """The count of each child of the root."""
        numbers = self._numbers()
        with localcontext(WIDE):
            evaluate(self.nodes, numbers, True)
            return [self.scaled(numbers[child]) for child in self.nodes.node(len(self.nodes) - 1)[2]]

    def counts(self, questions: Iterable[Question]) -> Iterator[Fraction | Decimal]:
        """For questions that only add assumptions to this one, which has none."""
        numbers = self._numbers()
        for question in questions:
            with localcontext(WIDE):
                share = self._working(0 if question.contradictory else 1)
                for literal in question.assume:
                    share *= self._working(self.shares.get(literal, Fraction(1, 2)))
                share *= evaluate(self.nodes, numbers.given(question.assume))
            yield self.scaled(share)

    def scaled(self, share: Any) -> Fraction | Decimal:
        """The weight of this share of all assignments."""
        with localcontext(WIDE):
            return self._result(share * self._scale)

    def marginals(self) -> tuple[Fraction | Decimal, dict[int, Fraction | Decimal]]:
        with localcontext(WIDE):
            total, through = literal_shares(self.nodes, self._numbers())
            scale, counts = self._scale, {}
            for variable in self.question.domain.counted:
                free = unmentioned(total, through, variable)
                if not self.rational and free < total * _ROUNDING_ERROR:
                    free = 0
                share = self._working(self.shares.get(variable, Fraction(1, 2)))
                counts[variable] = self._result((through.get(variable, 0) + free * share) * scale)
            return self._result(total * scale), counts

    def sampler(self, seed: int) -> Sampler:
        mass = Wides(self.nodes.largest, self.shares)
        with localcontext(WIDE):
            if not evaluate(self.nodes, mass, True):
                raise UsageError("nothing to sample: there is no model with a weight above zero")
        return Sampler(self.nodes, self.question.domain.counted, mass, self.shares, seed)
