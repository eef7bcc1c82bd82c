import random

import pytest
from formulas import formulas, some_literals
from oracles import checked_nnf_table, cnf_table, cube_table

import kcomp
from kcomp.base.options import TECHNIQUES

pytestmark = pytest.mark.filterwarnings("ignore::kcomp.KcompWarning")


@pytest.mark.parametrize("alone", [False, True])
@pytest.mark.parametrize("technique", TECHNIQUES)
def test_each_technique_is_right_both_off_and_on_its_own(technique, alone, nnf_text):
    without = [other for other in TECHNIQUES if (other == technique) != alone]
    rng = random.Random(technique)
    for clauses, n in formulas(technique, 60, most=12):
        cnf, table = kcomp.CNF(clauses, n), cnf_table(clauses, n)
        assert checked_nnf_table(nnf_text(kcomp.compile_ddnnf(cnf, without=without))) == table, clauses
        assume = some_literals(rng, range(1, n + 1))
        assert kcomp.count(cnf, assume, without=without) == (table & cube_table(assume, n)).bit_count()
