import itertools
import random

import pytest
from formulas import formulas, some_literals, some_projection
from oracles import cnf_table, cube_table, exists, models_of

import kcomp

FORMS = [lambda cnf: cnf, kcomp.compile_ddnnf, kcomp.compile_obdd, lambda cnf: kcomp.compile_ddnnf(cnf).forget([])]


def some_side(rng, clauses, n):
    shown = some_projection(rng, n) if rng.random() < 0.3 else None
    hidden = () if shown is None else set(range(1, n + 1)).difference(shown)
    return kcomp.CNF(clauses, n, project=shown), exists(cnf_table(clauses, n), hidden, n)


@pytest.mark.parametrize(("first_form", "second_form"), list(itertools.product(FORMS, repeat=2)))
def test_entailment_agrees_with_the_truth_table(first_form, second_form):
    rng, answers = random.Random(1), set()
    for clauses, n in formulas(1, 60, most=7):
        some = [clause for clause in clauses if rng.random() < 0.7]
        (f, ours), (g, theirs) = (some_side(rng, own, n) for own in rng.sample([clauses, some], 2))
        assume = some_literals(rng, f.projection if f.projection is not None else range(1, n + 1), 1)
        gap = ours & ~theirs & cube_table(assume, n)
        answer = kcomp.entails(first_form(f), second_form(g), assume)
        answers.add(answer.holds)
        assert answer.holds == first_form(f).entails(second_form(g), assume) == (not gap)
        assert answer or not cube_table(answer.counter_model, n) & ~gap
    assert answers == {True, False}


@pytest.mark.parametrize("form", FORMS[:2])
def test_a_circuit_that_is_hard_for_a_solver_is_compared_by_its_structure(form):
    cnf = kcomp.generate("queens", 9)
    circuit, fewer = kcomp.compile_ddnnf(cnf), kcomp.compile_ddnnf([*cnf, [-literal for literal in cnf.model()]])
    assert kcomp.entails(form(cnf), circuit)
    assert kcomp.entails(form(cnf), fewer).counter_model == cnf.model()


def test_files_match_by_name_and_a_clause_outranks_a_file(cli, write):
    first = write("c 1 a\nc 2 b\np cnf 2 2\n1 0\n-2 0\n", "f.cnf")
    second = write("c 1 b\nc 2 a\np cnf 2 1\n2 0\n", "b")
    assert cli("entails", first, second).out == "yes\n"
    assert cli("entails", second, first, "--names", status=1).out == "no\nb a 0\n"
    assert cli("entails", first, second, "--by", "number", status=1).out == "no\n1 -2 0\n"
    assert "is a file too" in cli("entails", first, "b", status=1).err
    assert "nor is there such a file" in cli("entails", first, "gone.cnf", status=2).err


def test_a_disjunction_counts_just_if_its_parts_share_no_model(tmp_path):
    rng, kinds = random.Random(2), set()
    for (one, n), (other, m) in zip(formulas(2, 150, most=6), formulas(3, 150, most=6), strict=True):
        total = max(n, m)
        a, b = cnf_table(one, total), cnf_table(other, total)
        (kcomp.compile_ddnnf(kcomp.CNF(one, n)) | rng.choice(FORMS[1:3])(kcomp.CNF(other, m))).save(tmp_path / "or.kc")
        kinds.add(type(circuit := kcomp.load(tmp_path / "or.kc")))
        assert sorted(map(tuple, circuit.models())) == models_of(a | b, total)
        if a & b:
            with pytest.raises(kcomp.UsageError, match="cannot count"):
                circuit.count()
        else:
            assert circuit.count() == (a | b).bit_count()
    assert kinds == {kcomp.DDNNF, kcomp.DNNF}


def test_convert_adds_the_models_of_other_files_by_name(cli, write):
    first, second = write("c 1 a\np cnf 1 1\n1 0\n", "f.cnf"), write("c 1 b\nc 2 a\np cnf 2 1\n1 0\n", "g.cnf")
    assert "cannot count" in cli("convert", first, "or.kc", "--or", second).err
    cli("convert", first, "or.kc", "--or", second, "--to", "obdd")
    assert sorted(cli("models", "or.kc", "--names").lines) == ["-a b 0", "a -b 0", "a b 0"]
