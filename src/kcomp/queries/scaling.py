"""From exact shares of all assignments to weighted counts."""

import numbers
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import gcd, lcm, mpq, mpz

from kcomp.cnf.domain import Domain


class _Lowest(NamedTuple):
    """`Fraction` trusts a rational number to be in lowest terms, and spares its own quadratic check."""

    numerator: int
    denominator: int


numbers.Rational.register(_Lowest)


class ExactScale:
    """A share is a whole number out of `whole`, which stands for all assignments."""

    def __init__(self, shares: Mapping[int, Fraction], sums: Mapping[int, Fraction], domain: Domain) -> None:
        parts = [shares[variable].denominator for variable in sums]
        units = [domain.multiplier, *(total / part for total, part in zip(sums.values(), parts, strict=True))]
        self.whole = _product(parts) << len(domain.counted) - len(sums)
        self._top = _product(unit.numerator for unit in units)
        self._bottom = _product(unit.denominator for unit in units)
        self._primes = lcm(1, *{unit.denominator for unit in units})

    def weight(self, share: Any) -> Fraction:
        """Weights are mostly decimals, so the denominator is long but has few primes: only those can cancel."""
        share = mpq(share)
        top, bottom = share.numerator * self._top, share.denominator * self._bottom
        common = self._primes * share.denominator if top else bottom
        while (common := gcd(gcd(top, common), bottom)) != 1:
            top, bottom, common = top // common, bottom // common, common * common
        return Fraction(_Lowest(int(top), int(bottom)))  # type: ignore[call-overload, no-any-return]


def _product(factors: Iterable[int]) -> Any:
    """In pairs, since a running product takes quadratic time."""
    level = [mpz(1), *map(mpz, factors)]
    while len(level) > 1:
        level = [left * right for left, right in zip(level[::2], [*level[1::2], 1], strict=False)]
    return level[0]
