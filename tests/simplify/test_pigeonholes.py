"""Counting pigeons and holes adds only clauses that follow."""

import itertools
import random

from formulas import pigeonhole, signed
from oracles import cnf_table

import kcomp
from kcomp.base import stats
from kcomp.base._poll import Poller
from kcomp.cnf._clauses import Clauses
from kcomp.simplify._pigeonholes import pigeonhole_consequences


def test_what_is_found_follows_in_any_spelling_and_with_clauses_missing():
    rng, fired = random.Random(0), 0
    for _ in range(300):
        literals = signed(rng, rng.sample(range(1, 19), 18))
        grid = [literals[at : at + 4] for at in range(0, 16, 4)]
        clauses = [rng.sample(row, rng.choice([3, 4])) + literals[16:] * (rng.random() < 0.05) for row in grid]
        pairs = [pair for column in zip(*grid, strict=True) for pair in itertools.combinations(column, 2)]
        clauses += [[-a, -b] for a, b in pairs if rng.random() < 0.98]
        clauses += [signed(rng, rng.sample(range(1, 19), rng.randint(2, 4))) for _ in range(rng.randint(0, 3))]
        rng.shuffle(clauses)
        found = list(pigeonhole_consequences(Clauses(clauses), Poller("testing"), 10**6))
        fired += bool(found)
        assert cnf_table(clauses + found, 18) == cnf_table(clauses, 18)
    assert 50 < fired < 280


def test_a_latin_square_gets_its_missing_clauses():
    """It says only that each row and column has each symbol somewhere, and no cell has two."""
    n = range(5)
    at = lambda row, column, symbol: 25 * row + 5 * column + symbol + 1  # noqa: E731
    clauses = [[-at(r, c, s), -at(r, c, t)] for r in n for c in n for s in n for t in range(s)]
    clauses += [own for i in n for s in n for own in ([at(i, c, s) for c in n], [at(r, i, s) for r in n])]
    with stats.gathered() as run:
        assert kcomp.count(clauses, engine="bottom-up") == 161280
    assert run.counts["pigeonhole_clauses"] >= 2 * 25 * 10 + 25
    assert kcomp.count(clauses) == kcomp.compile_ddnnf(clauses).count() == 161280


def test_too_many_pigeons_are_refuted_at_once():
    assert kcomp.count(pigeonhole(14), timeout=30) == 0
