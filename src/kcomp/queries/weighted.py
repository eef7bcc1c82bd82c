"""Weighted counts, marginals and samples."""

import math
from collections.abc import Iterable, Iterator
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from kcomp.base.errors import UsageError, warn
from kcomp.base.numerals import to_decimal
from kcomp.queries._models import Sampler
from kcomp.queries._numbers import Rationals, Wides
from kcomp.queries._passes import evaluate, literal_shares
from kcomp.queries._transform import smooth
from kcomp.queries.counting import unmentioned
from kcomp.queries.question import Question

if TYPE_CHECKING:
    from kcomp.queries.scaling import ExactScale

WIDE = Context(prec=28, Emax=MAX_EMAX, Emin=MIN_EMIN)
_ROUNDING_ERROR = Decimal("1e-14")
_MOST_QUICK_BITS = 2 * 10**8  # in all the marginals together, which then take about a second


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
        if self.rational:
            return Rationals(self.shares, self._exact_scale.whole)
        return Wides(self.nodes.largest, self.shares)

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

    @cached_property
    def _exact_scale(self) -> "ExactScale":
        from kcomp.queries.scaling import ExactScale

        return ExactScale(self.shares, self.sums, self.question.domain)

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
        """The weight of this share of all assignments, as a slot reads."""
        if self.rational:
            weight = self._exact_scale.weight(share)
            return weight if self.exact else to_decimal(weight)
        with localcontext(WIDE):
            return to_decimal(share * self._scale)

    def of_share(self, share: Fraction | Decimal) -> Fraction | Decimal:
        """The weight of a share of all assignments, which is a fraction if this is exact."""
        return self.scaled(self._working(Fraction(share)) * self._exact_scale.whole if self.rational else share)

    def marginals(self) -> tuple[Fraction | Decimal, dict[int, Fraction | Decimal]]:
        if self.exact and (bits := self._exact_scale.whole.bit_length()) * len(self.sums) > _MOST_QUICK_BITS:
            warn(
                f"exact marginals with these weights have up to {bits * 3 // 10:,} digits each, which is slow; "
                "exact=False, or no --exact, gives 15 digits far sooner"
            )
        with localcontext(WIDE):
            total, through = literal_shares(self.nodes, self._numbers())
            counts = {}
            for variable in self.question.domain.counted:
                free = unmentioned(total, through, variable)
                if not self.rational and free < total * _ROUNDING_ERROR:
                    free = 0
                share = self._working(self.shares.get(variable, Fraction(1, 2)))
                counts[variable] = self.scaled(through.get(variable, 0) + free * share)
            return self.scaled(total), counts

    def sampler(self, seed: int) -> Sampler:
        mass = Wides(self.nodes.largest, self.shares)
        with localcontext(WIDE):
            if not evaluate(self.nodes, mass, True):
                raise UsageError("nothing to sample: there is no model with a weight above zero")
        return Sampler(self.nodes, self.question.domain.counted, mass, self.shares, seed)
