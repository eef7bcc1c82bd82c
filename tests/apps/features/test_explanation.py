"""An explanation rules the choices out, and no line or choice of it can be spared."""

import json
import random

import pytest
from feature_models import BOUNDS, random_model
from formulas import dimacs, dimacs_with_xors, formulas, parity_formulas, pigeonhole, some_literals
from oracles import cnf_table, cube_table, xor_table
from places import ROOT

import kcomp


def assert_minimal(found, meanings, assume, n):
    """`meanings` has a truth table for each line."""

    def table(lines, choices):
        result = cube_table(choices, n)
        for line in lines:
            result &= meanings[line]
        return result

    if not found:
        assert table(meanings, [*assume, *found.model])
        return
    lines, choices = {reason.line for reason in found.reasons}, set(found.choices)
    assert choices <= set(assume)
    assert not table(lines, choices)
    assert all(table(lines - {line}, assume) for line in lines)
    assert all(table(lines, choices - {choice}) for choice in choices)


def meanings_of(model):
    names, n = model.names, len(model.names)
    rows = [{name for at, name in enumerate(names) if a >> at & 1} for a in range(1 << n)]
    meanings = [lambda true: names[0] in true]

    def walk(tree):
        for kind, children in tree[1]:
            (least, most), group = BOUNDS.get(kind, (0, 9)), {child[0] for child in children}
            meanings.append(lambda true, a=least, b=most, g=group: a * (tree[0] in true) <= len(g & true) <= b)
            for child in children:
                needed = kind == "mandatory"
                meanings.append(
                    lambda true, c=child[0], m=needed: (c in true) == (tree[0] in true) or not (m or c in true)
                )
                walk(child)

    walk(model.tree)
    meanings += [lambda true: True, *(term[2] for term in model.terms)]
    return {line: sum(bool(own(true)) << a for a, true in enumerate(rows)) for line, own in enumerate(meanings, 2)}


def test_a_feature_models_explanation_is_minimal_and_quotes_its_lines(write):
    rng, explained = random.Random(0), 0
    for _ in range(400):
        model = random_model(rng, size=8)
        assume = some_literals(rng, range(1, len(model.names) + 1))
        found = kcomp.explain(write(model.uvl), assume)
        assert_minimal(found, meanings_of(model), assume, len(model.names))
        assert all(own.text == model.uvl.splitlines()[own.line - 1].strip() for own in found.reasons)
        explained += len(found.reasons) > 2
    assert explained > 10


def test_the_core_of_a_dimacs_file_is_minimal(write):
    rng = random.Random(1)
    for clauses, n in formulas(2, 200):
        assume, tables = some_literals(rng, range(1, n + 1)), [cnf_table([clause], n) for clause in clauses]
        assert_minimal(kcomp.explain(write(dimacs(clauses, n)), assume), dict(enumerate(tables, 2)), assume, n)
        assert_minimal(kcomp.explain(kcomp.CNF(clauses, n), assume), dict(enumerate(tables, 1)), assume, n)


def test_an_xor_line_is_one_reason(write):
    rng = random.Random(2)
    for rows, clauses, n in parity_formulas(3, 100):
        text, assume = dimacs_with_xors(rows, clauses, n), some_literals(rng, range(1, n + 1), 6)
        meanings = {}
        for line, words in enumerate(text.splitlines()[1:], 2):
            literals = list(map(int, words.lstrip("x").split()[:-1]))
            meanings[line] = (xor_table if words[0] == "x" else cnf_table)([literals], n)
        assert_minimal(kcomp.explain(write(text), assume), meanings, assume, n)


def test_a_compiled_form_gives_the_choices_that_conflict():
    rng = random.Random(3)
    for clauses, n in formulas(4, 100):
        assume, table = some_literals(rng, range(1, n + 1), 5), cnf_table(clauses, n)
        found = kcomp.explain(kcomp.compile_ddnnf(kcomp.CNF(clauses, n)), assume)
        assert (bool(found), found.reasons) == (not table & cube_table(assume, n), [])
        assert not found or not table & cube_table(found.choices, n)
        assert all(table & cube_table(set(found.choices) - {own}, n) for own in found.choices)


def test_every_clause_of_pigeonhole_is_needed():
    assert [own.line for own in kcomp.explain([*pigeonhole(5), [31, 32]]).reasons] == list(range(1, 82))


@pytest.mark.parametrize(("assume", "status", "lines"), [("Electric TowBar Sunroof", 0, [21]), ("Electric", 1, [])])
def test_the_status_says_whether_there_is_a_reason(assume, status, lines, cli):
    found = json.loads(cli("explain", ROOT / "examples" / "car.uvl", "--assume", assume, "--json", status=status).out)
    assert ([own["line"] for own in found["reasons"]], found["model"] is None) == (lines, not status)


def test_a_reason_in_an_import_names_its_file(cli, write):
    write("features\n  Engine\n    alternative\n      Petrol\n      Electric\n", "engine.uvl")
    car = write("imports\n  engine as e\nfeatures\n  Car\n    optional\n      e.Engine\n", "car.uvl")
    assert "engine.uvl: line 3: alternative" in cli("explain", car, "--assume", "e.Petrol e.Electric").out
