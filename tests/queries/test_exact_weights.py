"""Exact weighted answers on circuits too large for a truth table."""

import itertools
import math
import operator
import random
from fractions import Fraction

import pytest

import kcomp

WEIGHTS = {
    "decimals": lambda rng: Fraction(repr(rng.random())),
    "fractions": lambda rng: Fraction(rng.randint(-9, 60), rng.randint(1, 60)),
    "powers that cancel": lambda rng: Fraction(rng.choice([2, 5, 10])) ** rng.randint(-9, 9),
}


def chain(n):
    return kcomp.compile_ddnnf(kcomp.CNF([[-v, v + 1] for v in range(1, n)]))


@pytest.mark.parametrize("kind", WEIGHTS)
def test_marginals_of_a_chain_are_exact_and_in_lowest_terms(kind, quiet):
    rng, n = random.Random(1), 120
    weights = {literal: WEIGHTS[kind](rng) for v in range(1, n + 1) for literal in (v, -v)}
    # The models are false up to some place, and true from there on.
    models = [math.prod(weights[v if v > false else -v] for v in range(1, n + 1)) for false in range(n + 1)]
    *expected, total = itertools.accumulate(models, operator.add)
    found = chain(n).marginals(weights=weights)
    assert [own.as_integer_ratio() for own in found.values()] == [own.as_integer_ratio() for own in expected]
    assert {type(own.numerator) for own in found.values()} == {int}
    assert chain(n).count(weights=weights) == total


def test_long_exact_marginals_point_to_floating_point():
    weights = dict.fromkeys(range(1, 301), Fraction(1, 10**700))
    with pytest.warns(kcomp.KcompWarning, match="exact=False"):
        found = chain(300).marginals(weights=weights)
    assert found[1] == Fraction(1, 10**700) ** 300
