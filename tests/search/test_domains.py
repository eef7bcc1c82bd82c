"""Finite-domain problems in their log encoding, which a count searches as choices."""

import math
import random
from fractions import Fraction

import pytest
from formulas import log_encoded
from oracles import cnf_table, models_of, weight_of

import kcomp
from kcomp.base import scheduler, stats
from kcomp.search import choices


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(scheduler, "SLICE", 20)
    monkeypatch.setattr("kcomp.simplify.schedule.FIRST_CONFLICT_LIMIT", 0)
    for name, value in {"_LEAST_BINARY_SHARE": 0.3, "_LEAST_COVERAGE": 0, "_LEAD": -1}.items():
        monkeypatch.setattr(choices, name, value)


@pytest.mark.parametrize("jobs", [1, 2])
def test_counts_are_those_of_the_truth_table(jobs, at_once):
    rng = random.Random(jobs)
    with stats.gathered() as run:
        for _ in range(80):
            clauses, n = log_encoded(rng)
            cnf, models = kcomp.CNF(clauses, n), models_of(cnf_table(clauses, n), n)
            assert kcomp.count(cnf, jobs=jobs) == len(models)
            for weighted in (n, 1):
                weights = {weighted: Fraction(3), -weighted: Fraction(1, 4)}
                expected = sum(weight_of(model, weights) for model in models)
                assert kcomp.count(cnf, weights=weights, jobs=jobs) == expected
                assert math.isclose(kcomp.count(cnf, weights=weights, exact=False, jobs=jobs), expected, rel_tol=1e-12)
    assert run.counts["domains_spelt_out"] > 40


def test_circuits_projections_and_other_formulas_keep_their_bits(at_once):
    rng = random.Random(3)
    with stats.gathered() as run:
        for _ in range(20):
            clauses, n = log_encoded(rng)
            cnf, table = kcomp.CNF(clauses, n), cnf_table(clauses, n)
            assert sorted(map(tuple, kcomp.compile_ddnnf(cnf).models())) == models_of(table, n)
            assert kcomp.count(cnf, project=[1, 2, 3]) == len(models_of(table, n, [1, 2, 3]))
            assert kcomp.count(cnf, without="domains") == table.bit_count()
            assert kcomp.count([*clauses, [1, n]]) == cnf_table([*clauses, [1, n]], n).bit_count()
    assert not run.counts["domains_spelt_out"]
