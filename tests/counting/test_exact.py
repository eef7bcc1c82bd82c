import random
from decimal import Decimal

import pytest
from formulas import formulas, some_literals, some_weights
from oracles import cnf_table, count_by_splitting, cube_table, models_of, weight_of
from places import corpus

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
