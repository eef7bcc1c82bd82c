"""Questions to a CNF, against truth tables. None may compile, unless a test says so."""

import json
import random

import pytest
from formulas import (
    dimacs,
    formulas,
    hard_to_compile,
    parity_formulas,
    signed,
    some_literals,
    some_projection,
    xor_clauses,
)
from oracles import cnf_table, cube_table, everything, exists, models_of, satisfies

import kcomp
from kcomp.compile import stages
from kcomp.sat import first_model
from kcomp.solvers import asking, entailment, questions

REACH = stages.reach


@pytest.fixture(autouse=True)
def no_compiling(monkeypatch):
    monkeypatch.setattr(stages, "reach", lambda *_: pytest.fail("compiled"))
    monkeypatch.setattr(questions, "_FEW_VARIABLES", -1)


def mixed(seed):
    yield from formulas(seed, 120)
    for rows, clauses, n in parity_formulas(seed, 120):
        yield clauses + [clause for row in rows for clause in xor_clauses(row[:5])], n


@pytest.mark.parametrize("conflict_limit", [2, 2000])
def test_each_question_agrees_with_truth_tables(conflict_limit, monkeypatch):
    """With a low conflict limit, the solver that eliminates gets the questions."""
    monkeypatch.setattr(first_model, "FIRST_CONFLICT_LIMIT", conflict_limit)
    monkeypatch.setattr(asking, "FIRST_CONFLICT_LIMIT", conflict_limit)
    rng = random.Random(conflict_limit)
    for clauses, n in mixed(conflict_limit):
        shown = some_projection(rng, n) if rng.random() < 0.5 else range(1, n + 1)
        cnf, assume, clause = kcomp.CNF(clauses, n, project=shown), *(some_literals(rng, shown) for _ in range(2))
        table = exists(cnf_table(clauses, n), set(range(1, n + 1)).difference(shown), n)
        models = models_of(table & cube_table(assume, n), n, shown)
        others = models_of(~table & cube_table(assume, n), n, shown)
        found = list(map(tuple, cnf.models(assume, limit=1000)))
        assert len(set(found) & set(models)) == len(found) == min(len(models), 1000), (clauses, shown, assume)
        assert cnf.is_consistent(assume) == bool(models)
        assert cnf.entails(clause, assume) == all(satisfies(model, [clause]) for model in models)
        assert cnf.is_valid(assume) == (not others)
        assert not others or tuple(cnf.counter_model(assume)) in others
        if models:
            assert cnf.backbone(assume) == [lit for lit in models[0] if all(lit in model for model in models)]
        else:
            with pytest.raises(kcomp.UsageError, match="no model"):
                cnf.backbone(assume)


@pytest.mark.parametrize("witnesses", [0, 10**6])
def test_two_formulas_differ_exactly_when_truth_tables_say_so(witnesses, monkeypatch):
    """Without witnesses, a hard projection is compiled."""
    monkeypatch.setattr(entailment, "_MOST_WITNESSES", witnesses)
    compiled = []
    if not witnesses:
        monkeypatch.setattr(stages, "reach", lambda *given: compiled.append(1) or REACH(*given))
    rng, answers = random.Random(witnesses), set()
    for clauses, n in mixed(witnesses):
        shown = some_projection(rng, n) if rng.random() < 0.7 else range(1, n + 1)
        hidden = sorted(set(range(1, n + 1)).difference(shown))
        moved = dict(zip(hidden, signed(rng, rng.sample(hidden, len(hidden))), strict=True)) if n % 2 else {}
        other = [[moved.get(abs(lit), abs(lit)) * (1 if lit > 0 else -1) for lit in own] for own in clauses]
        other = rng.sample(other, max(len(other) - rng.randint(0, 1), 0))
        seen = [shown, shown if rng.random() < 0.8 else some_projection(rng, n)]
        sides = list(zip((clauses, other), seen, strict=True))
        a, b = (exists(cnf_table(own, n), set(range(1, n + 1)).difference(kept), n) for own, kept in sides)
        first, second = (kcomp.CNF(own, n, project=kept) for own, kept in sides)
        model = first.difference(second)
        assert (model is None) == (a == b), (clauses, other, seen)
        assert model is None or tuple(model) in models_of((a ^ b) & everything(n), n, {*seen[0], *seen[1]})
        answers.add(a == b)
    assert (answers, bool(compiled)) == ({False, True}, not witnesses)


def test_expressions_match_by_name_whatever_their_gates():
    first, second = map(kcomp.parse_expression, ["!(a & (b | c))", "(!c & !b) | !a"])
    assert first.equivalent(second)
    assert first.difference(kcomp.parse_expression("!a | (!b & c) | (!b & !c)")) == [1, -2, 3]
    assert kcomp.parse_expression("(a -> b) | (b -> a)").is_valid()


def test_commands_answer_a_formula_that_is_too_hard_to_compile(cli, write):
    clauses = [*hard_to_compile(), [-161], [161, 162]]
    path, shuffled = write(dimacs(clauses, 162)), write(dimacs([*clauses[:-1], [162]][::-1], 162), "other.cnf")
    assert cli("check", path).lines == cli("entails", path, "162 5").lines == ["yes"]
    assert cli("backbone", path).lines == ["-161 162 0"]
    cli("equivalent", path, shuffled)
    cli("equivalent", path, shuffled, "--project", "1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20")
    cli("check", path, "--valid", status=1)
    counter = json.loads(cli("entails", path, "1 2", "--json", status=1).out)["counter_model"]
    models = [counter, *json.loads(cli("models", path, "--limit", 20, "--assume", "-1 -2", "--json").out)["models"]]
    assert len(set(map(tuple, models[1:]))) == 20
    assert all(satisfies(model, [*clauses, [-1], [-2]]) for model in models)


def test_a_question_obeys_its_limit():
    with pytest.raises(kcomp.TimeLimitError):
        kcomp.generate("pigeonhole", 13).is_consistent(timeout=0.1)
