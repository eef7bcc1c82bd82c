"""The table engine against truth tables, a plain counter and closed forms."""

import math
import random
from fractions import Fraction

import pytest
from formulas import banded, formulas, signed, some_weights
from oracles import cnf_table, count_by_splitting, models_of, weight_of

import kcomp
from kcomp.base import scheduler, stats
from kcomp.base.options import SIMPLIFICATIONS
from kcomp.cnf._clauses import Clauses
from kcomp.compile import tables
from kcomp.tables import passes
from kcomp.tables.summing import summed


def total(clauses, weights=None, exact=True, threads=1, memory=1 << 30):
    """Also the facts about the tables."""
    with stats.gathered() as run:
        result = scheduler.finished(summed(Clauses(clauses), weights or {}, exact, 0, threads, memory))
    return result, run.lists["tables"][0]


def tidy(clauses):
    """Without repeated variables, and renumbered so that all occur."""
    clauses = [list(set(clause)) for clause in clauses if len(set(clause)) == len(set(map(abs, clause)))]
    number = {v: i for i, v in enumerate(sorted({abs(own) for clause in clauses for own in clause}), 1)}
    return [[number[abs(own)] * (1 if own > 0 else -1) for own in clause] for clause in clauses], len(number)


@pytest.mark.parametrize(("threads", "entries"), [(1, 1 << 20), (1, 64), (3, 64)])
def test_sums_are_those_of_the_truth_table_however_they_are_split(threads, entries):
    rng, split, empty = random.Random(threads), 0, 0
    for clauses, n in (tidy(clauses) for clauses, _ in formulas(entries, 150, most=12)):
        if not clauses or [] in clauses:
            continue
        models, weights = models_of(cnf_table(clauses, n), n), some_weights(rng, n, negative=False)
        options = {"threads": threads, "memory": 16 * entries * threads}
        count, facts = total(clauses, **options)
        expected = sum(weight_of(model, weights) for model in models)
        assert (count, total(clauses, weights, **options)[0]) == (len(models), expected)
        assert abs(Fraction(total(clauses, weights, False, **options)[0]) - expected) <= expected / 10**13
        split, empty = split + (facts["cubes"] > 1), empty + (not models)
    assert empty > 3
    assert split > 10 if entries == 64 else not split


def test_tables_of_many_blocks_and_long_sums_agree_with_a_plain_counter():
    rng = random.Random(1)
    for _ in range(4):
        clauses, n = tidy([signed(rng, rng.sample(range(1, 25), 3)) for _ in range(70)])
        count, facts = total(clauses)
        assert (count, facts["width"] > 9) == (count_by_splitting(clauses, n), True)


def test_a_long_clause_makes_no_wide_table():
    clauses = [list(range(1, 201)), *([-v, -v - 1] for v in range(1, 200))]
    (count, facts), (a, b) = total(clauses), (1, 2)
    for _ in range(200):
        a, b = b, a + b
    assert (count, facts["width"] < 12) == (a - 1, True)


@pytest.mark.parametrize("bits", [60, 61, 62, 122, 123, 1000])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_count_next_to_a_product_of_moduli_is_exact(bits, threads):
    assert total([list(range(1, bits + 1))], threads=threads)[0] == 2**bits - 1


def test_weights_far_below_the_range_of_a_double_are_summed():
    tiny = Fraction(1, 10**30)
    weights = {sign * v: tiny for v in range(1, 101) for sign in (1, -1)}
    clauses = [[v, -v - 1] for v in range(1, 100)]
    assert total(clauses, weights)[0] == 101 * tiny**100
    assert abs(Fraction(total(clauses, weights, False)[0]) / tiny**100 - 101) < 1e-10


def test_residues_that_disagree_with_the_rounded_sum_are_an_error(monkeypatch):
    monkeypatch.setattr(passes, "moduli_for", lambda _: 1)
    with pytest.raises(kcomp.KcompError, match="differs from the rounded"):
        total([list(range(1, 100))])


@pytest.fixture
def tables_first(monkeypatch):
    monkeypatch.setattr(scheduler, "SLICE", 30)
    for name, value in {"_HEAD_START": 0, "_FIRST_SHARE": 1e9, "_LEAST_SHARE": 1e9, "_MOST_SHARE": 1e9}.items():
        monkeypatch.setattr(tables, name, value)


@pytest.mark.parametrize("jobs", [1, 2])
def test_every_kind_of_count_comes_from_the_tables_after_simplifying(jobs, tables_first):
    rng, wins = random.Random(jobs), [0, 0, 0]
    for i, (clauses, n) in enumerate(formulas(jobs, 120, most=13, least=8)):
        cnf, models = kcomp.CNF(clauses, n), models_of(cnf_table(clauses, n), n)
        options = {"jobs": jobs, "without": ["dense", "choices", *SIMPLIFICATIONS * (i % 3 == 0)]}
        weights = some_weights(rng, n, negative=i % 5 == 0)
        weight = sum(weight_of(model, weights) for model in models)
        asked = [({}, len(models)), ({"weights": weights}, weight), ({"weights": weights, "exact": False}, weight)]
        for kind, (task, expected) in enumerate(asked):
            with stats.gathered() as run:
                found = Fraction(kcomp.count(cnf, **task, **options))
            assert abs(found - expected) <= (kind == 2) * abs(expected) / 10**12
            wins[kind] += run.engines.get("tables", {}).get("outcome") == "finished"
    assert min(wins) > 15


def test_the_helpers_of_a_formula_by_name_are_summed_like_other_variables(tables_first):
    names = kcomp.variables("a b c d e f g h i j k l")
    rules = [(a & b) | (c ^ d) | (a & ~d) for a, b, c, d in zip(*(names[i:] for i in range(4)), strict=False)]
    with stats.gathered() as run:
        count = kcomp.count(rules, without=["dense", "elimination", "gates"])
    assert (count, run.engines["tables"]["outcome"]) == (kcomp.compile_obdd(rules).count(), "finished")


def test_a_formula_that_is_too_wide_is_left_to_the_others():
    rng = random.Random(0)
    with pytest.raises(scheduler.GaveUpError):
        total([signed(rng, rng.sample(range(1, 201), 3)) for _ in range(800)])


def test_tables_can_be_switched_off(tables_first):
    clauses = banded(random.Random(2), 60)
    for without, takes_part in ((["dense"], True), (["tables"], False), (["bottom-up"], False)):
        with stats.gathered() as run:
            count = kcomp.count(kcomp.CNF(clauses, 60), without=[*without, *SIMPLIFICATIONS])
        assert ("tables" in run.engines, math.log2(count) > 1) == (takes_part, True)
