"""Clauses checked in groups, each against its slice of the circuit."""

import random

import pytest
from formulas import formulas, some_literals
from oracles import cnf_table

import kcomp
from kcomp.cnf._clauses import Clauses
from kcomp.queries.compiled import nodes_of
from kcomp.verify import entailment


@pytest.mark.parametrize("spread", [1, 900])
@pytest.mark.parametrize("few", [1, 5, 4096])
def test_the_first_clause_that_a_model_falsifies_is_found(few, spread, monkeypatch):
    monkeypatch.setattr(entailment, "_FEW_CLAUSES", few)
    rng = random.Random(few)
    for clauses, n in formulas(few, 150, most=12):
        asked = clauses + [some_literals(rng, range(1, n + 1), 4) for _ in range(rng.choice([0, 1, 3]))]
        rng.shuffle(asked)
        table = cnf_table(clauses, n)
        expected = next((at for at, clause in enumerate(asked) if table & ~cnf_table([clause], n)), None)
        given, asked = ([[spread * literal for literal in clause] for clause in own] for own in (clauses, asked))
        circuit = kcomp.compile_ddnnf(kcomp.CNF(given, spread * n))
        assert entailment.first_not_entailed(nodes_of(circuit), Clauses(asked)) == expected
