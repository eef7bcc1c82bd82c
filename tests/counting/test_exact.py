import random
from decimal import Decimal
from fractions import Fraction

import pytest
from formulas import formulas, some_literals, some_weights
from oracles import cnf_table, count_by_splitting, cube_table, models_of, weight_of
from places import ROOT, corpus

import kcomp

pytestmark = pytest.mark.filterwarnings("ignore::kcomp.KcompWarning")


def test_counts_agree_with_a_plain_counter_beyond_truth_tables():
    for clauses, n in formulas(9, 40, most=26, least=18):
        cnf = kcomp.CNF(clauses, n)
        assert kcomp.count(cnf) == kcomp.compile_ddnnf(cnf).count() == count_by_splitting(clauses, n), clauses


def test_a_weighted_count_of_a_cnf_agrees_with_truth_tables():
    rng = random.Random(19)
    for clauses, n in formulas(19, 40):
        weights, assume = some_weights(rng, n), some_literals(rng, range(1, n + 1))
        models = models_of(cnf_table(clauses, n) & cube_table(assume, n), n)
        assert kcomp.count(kcomp.CNF(clauses, n), assume, weights=weights) == sum(weight_of(m, weights) for m in models)


@pytest.mark.parametrize("row", corpus("tasks"))
def test_corpus_tasks_give_their_published_answers(row, cli):
    answer, printed = Decimal(row["answer"]), Decimal(cli("count", row["path"]).out)
    assert printed == answer if row["task"] == "pmc" else abs(printed / answer - 1) < Decimal("1e-9")


def test_gates_without_weights_cost_a_weighted_count_nothing():
    cnf = kcomp.read_cnf(ROOT / "tests" / "data" / "cases" / "weighted-gates.cnf")
    assert kcomp.count(cnf, timeout=60) == Fraction(450516597418432541957, 488281250000000000000)
    assert str(kcomp.count(cnf, exact=False, timeout=60)) == "0.92265799151295"


@pytest.mark.parametrize(
    ("clauses", "weights", "verdict"),
    [
        ("1 0\n", "c p weight 1 0 0\nc p weight -1 1 0\n", "s SATISFIABLE"),
        ("1 -1 0\n", "c p weight 1 1 0\nc p weight -1 -1 0\n", "s SATISFIABLE"),
        ("1 0\n-1 0\n", "c p weight 1 0.5 0\nc p weight -1 0.25 0\n", "s UNSATISFIABLE"),
    ],
)
def test_a_weight_of_zero_does_not_mean_that_there_is_no_model(clauses, weights, verdict, cli, write):
    path = write(f"p cnf 1 {clauses.count(chr(10))}\n{weights}{clauses}", "zero.cnf")
    assert verdict in cli("count", path, "--competition").out.splitlines()
    assert cli("count", path).out.split() == ["0"]


def test_many_weighted_counts_agree_with_truth_tables():
    rng = random.Random(23)
    for clauses, n in formulas(23, 40):
        weights, table = some_weights(rng, n, negative=rng.random() < 0.5), cnf_table(clauses, n)
        sets = [some_literals(rng, range(1, n + 1)) for _ in range(4)]
        totals = [sum(weight_of(m, weights) for m in models_of(table & cube_table(own, n), n)) for own in sets]
        circuit = kcomp.compile_ddnnf(kcomp.CNF(clauses, n))
        assert circuit.counts(sets, weights=weights) == totals
        assert list(map(float, circuit.counts(sets, weights=weights, exact=False))) == pytest.approx(totals, rel=1e-12)


@pytest.mark.parametrize("compile", [kcomp.compile_ddnnf, kcomp.compile_obdd])
def test_long_numbers_that_are_shared_or_used_up_count_right(compile):
    long = list(range(1, 1001))
    assert compile(kcomp.CNF([long])).count([-7]) == 2**999 - 1
    assert compile(kcomp.CNF([[*long, 1001], [*long, -1002]])).count() == 4 * (2**1000 - 1) + 1
