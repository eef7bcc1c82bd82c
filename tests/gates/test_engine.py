"""Building along gates, against truth tables and closed forms."""

import math
import pickle
import random

import pytest
from formulas import some_projection, some_weights
from gate_formulas import gate_formulas
from oracles import any_nnf_table, checked_nnf_table, exists, models_of, obdd_size, weight_of
from places import DATA

import kcomp
from kcomp.base import stats
from kcomp.cnf.domain import domain_of
from kcomp.compile import gates
from kcomp.gates import attempt, contest
from kcomp.queries.compiled import with_domain


def won(compile, *arguments, **options):
    """The result, and whether this engine gave it."""
    with stats.gathered() as run:
        result = compile(*arguments, **options)
    return result, run.engines.get("gates", {}).get("outcome") == "finished"


@pytest.fixture(params=["first order", "all orders", "sifting"])
def leading(request, monkeypatch):
    """This engine goes first. Then the race of orders is run in turns of a few steps, so that every pause is taken."""
    monkeypatch.setattr(gates, "_MANY_HELPERS", -1)
    if request.param != "first order":
        for name in ("_FIRST_ALONE", "_STEPS_PER_EDGE", "_TRIAL"):
            monkeypatch.setattr(contest, name, 0)
        monkeypatch.setattr(contest, "_SHORTEST_TURN", 3)
        monkeypatch.setattr(contest, "_RIVALS_SHARE", 1.5)
    if request.param == "sifting":
        monkeypatch.setattr(contest, "_SIFTING_AFTER", 0)
        monkeypatch.setattr(contest, "_SIFTING_SHARE", 1000)
        monkeypatch.setattr(attempt, "first_sift", lambda _: 2)


def test_every_saved_form_has_the_formulas_truth_table(leading, nnf_text):
    wins, tables = 0, set()
    for formula, table, n in gate_formulas(1, 120):
        order = random.Random(n).sample(range(1, n + 1), n)
        (circuit, first), (diagram, second) = won(kcomp.compile_ddnnf, formula), won(kcomp.compile_obdd, formula)
        (ordered, third), (levels, fourth) = won(kcomp.compile_obdd, formula, order), won(kcomp.compile_tdd, formula)
        assert [checked_nnf_table(nnf_text(own)) for own in (circuit, diagram, ordered)] == [table] * 3
        assert any_nnf_table(nnf_text(levels)) == table
        assert (ordered.order, ordered.nodes) == (order, obdd_size(table, order, n))
        assert levels == kcomp.compile_tdd(formula, levels.vtree, without=["gates"])
        wins += first and second and third and fourth
        tables.add(table.bit_count() / (1 << n))
    assert wins > 100
    assert {0, 1} < tables


def test_counts_obey_weights_projections_and_assumptions(leading, nnf_text):
    rng, wins = random.Random(2), 0
    for formula, table, n in gate_formulas(2, 120):
        shown, weights, first = some_projection(rng, n), some_weights(rng, n), rng.choice([1, -1])
        models, (count, has_won) = models_of(table, n), won(kcomp.count, formula)
        assert (count, kcomp.count(formula, [first])) == (len(models), sum(first in own for own in models))
        assert kcomp.count(formula, weights=weights or None) == sum(weight_of(own, weights) for own in models)
        projected, has_won_too = won(kcomp.count, formula, project=shown)
        assert projected == len(models_of(table, n, shown))
        for compile in (kcomp.compile_ddnnf, kcomp.compile_obdd, kcomp.compile_tdd):
            form = compile(formula, project=shown)
            saved = nnf_text(with_domain(form, domain_of(form).but(shown=None)))
            assert any_nnf_table(saved) == exists(table, set(range(1, n + 1)) - set(shown), n)
        wins += has_won and has_won_too
    assert wins > 100


def test_the_clauses_alone_mean_the_same():
    for formula, table, n in gate_formulas(3, 150):
        circuit, has_won = won(kcomp.compile_ddnnf, formula, without=["gates"])
        assert (sorted(map(tuple, circuit.models())), has_won) == (models_of(table, n), False)
        assert kcomp.verify_compiled(kcomp.compile_ddnnf(formula), formula).status == "proved"


def test_helpers_count_where_the_user_takes_the_clauses_as_they_are():
    for formula, table, _ in gate_formulas(4, 60):
        cnf = kcomp.CNF(formula)
        whole = kcomp.CNF(cnf, cnf.variables)
        assert kcomp.count(whole) == kcomp.compile_ddnnf(whole).count() == table.bit_count()
        assert kcomp.count(pickle.loads(pickle.dumps(cnf))) == table.bit_count()
        last, plain = [cnf.variables], kcomp.CNF(cnf.clauses, cnf.variables)
        assert kcomp.count(whole, last) == kcomp.count(plain, last, without=["gates"])


def test_parts_that_share_no_input_are_modules():
    groups = [kcomp.variables([f"m{group}x{own}" for own in range(9)]) for group in range(30)]
    with stats.gathered() as run:
        count = kcomp.count(kcomp.at_least(12, [kcomp.at_least(5, group) for group in groups]))
    assert run.counts["modules"] > 30
    assert count == sum(math.comb(30, k) for k in range(12, 31)) << 8 * 30


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("group-of-60.uvl", sum(math.comb(60, k) for k in range(20, 31))),
        ("group-cardinality.uvl", sum(math.comb(200, k) for k in range(1, 11))),
    ],
)
@pytest.mark.parametrize("compile", [kcomp.compile_ddnnf, kcomp.compile_obdd, kcomp.compile_tdd])
def test_a_groups_cardinality_is_built_as_a_sum(name, expected, compile):
    form, has_won = won(compile, DATA / "cases" / name)
    assert (form.count(), has_won) == (expected, True)


def test_a_long_dnf_is_built_along_its_terms():
    lines = (DATA / "cases" / "chain1000.dnf").read_text().splitlines()
    negation = kcomp.CNF([[-int(word) for word in line.split()[:-1]] for line in lines if line[0] not in "cp"])
    count, has_won = won(kcomp.count, DATA / "cases" / "chain1000.dnf")
    assert (count + kcomp.count(negation, without=["gates"]), has_won) == (1 << negation.variables, True)


def test_the_search_wins_where_no_order_is_good():
    rng, inputs = random.Random(0), kcomp.variables([f"x{v}" for v in range(150)])
    hidden = [rng.random() < 0.5 for _ in inputs]
    rows = [rng.sample(range(150), 5) for _ in range(145)]
    parities = [kcomp.xor(*(inputs[v] for v in row), sum(hidden[v] for v in row) % 2 == 0) for row in rows]
    count, has_won = won(kcomp.count, kcomp.all_of(parities))
    assert (count.bit_count(), has_won) == (1, False)
