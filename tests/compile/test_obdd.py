import random

import pytest
from formulas import formulas, some_projection
from oracles import checked_nnf_table, cnf_table, exists, models_of, obdd_size
from places import corpus

import kcomp
from kcomp.base.options import SIMPLIFICATIONS
from kcomp.compile.obdd_builders import Builders
from kcomp.obdd._reorder import sift

BUILDERS = [
    {"builder": "auto"},
    {"builder": "top-down"},
    {"builder": "top-down", "cache": 100, "without": SIMPLIFICATIONS},
    {"builder": "bottom-up"},
    {"builder": "bottom-up", "without": SIMPLIFICATIONS},
    {"builder": "bottom-up", "dtree": "minfill"},
]


@pytest.mark.parametrize("options", BUILDERS, ids=str)
def test_each_builder_makes_the_reduced_diagram_under_a_given_order(options, nnf_text):
    rng = random.Random(str(options))
    for clauses, n in formulas(rng.random(), 120):
        order, table = rng.sample(range(1, n + 1), n), cnf_table(clauses, n)
        diagram = kcomp.compile_obdd(kcomp.CNF(clauses, n), order, **options)
        assert diagram.order == order
        assert diagram.nodes == obdd_size(table, order, n)
        assert checked_nnf_table(nnf_text(diagram)) == table

        shown = some_projection(rng, n)
        projected = kcomp.compile_obdd(kcomp.CNF(clauses, n, project=shown), order, **options)
        assert projected.nodes == obdd_size(exists(table, set(order) - set(shown), n), order, n)
        assert sorted(map(tuple, projected.models())) == models_of(table, n, shown)


@pytest.mark.parametrize("order", ["auto", "natural", "dtree", "force", "mincut"])
def test_each_order_gives_the_same_function(order, nnf_text):
    for clauses, n in formulas(order, 50, most=12):
        diagram = kcomp.compile_obdd(kcomp.CNF(clauses, n), order)
        assert checked_nnf_table(nnf_text(diagram)) == cnf_table(clauses, n)
        assert diagram.nodes == obdd_size(cnf_table(clauses, n), diagram.order, n)


def test_both_builders_and_cudd_give_the_same_diagram():
    cudd = pytest.importorskip("dd.cudd")
    for clauses, n in formulas(13, 40, most=30):
        cnf = kcomp.CNF(clauses, n)
        down = kcomp.compile_obdd(cnf, "force", builder="top-down")
        assert down == kcomp.compile_obdd(cnf, builder="bottom-up", manager=down.manager)
        bdd = cudd.BDD()
        bdd.configure(reordering=False)
        bdd.declare(*(f"x{v}" for v in down.order))
        theirs = bdd.true
        for clause in clauses:
            theirs &= bdd.add_expr(" | ".join(["FALSE", *(f"{'~' * (lit < 0)}x{abs(lit)}" for lit in clause)]))
        assert down.to_dd(bdd) == theirs
        assert down.manager.from_dd(theirs) == down


def test_auto_falls_back_on_the_other_builder(monkeypatch):
    monkeypatch.setattr("kcomp.compile.obdd_builders._FIRST_EFFORT", 40_000)
    monkeypatch.setattr("kcomp.compile.obdd_builders._EFFORT_PER_LITERAL", 0)
    turns, bottom_up = [], Builders.bottom_up
    monkeypatch.setattr(Builders, "bottom_up", lambda self: turns.append(1) or bottom_up(self))
    rng = random.Random(14)
    clauses = [rng.sample(range(1, 17), 8) for _ in range(200)]
    diagram = kcomp.compile_obdd(kcomp.CNF(clauses), without=SIMPLIFICATIONS)
    assert turns
    assert diagram.count() == cnf_table(clauses, 16).bit_count()


def test_a_formula_keeps_its_own_variables_in_a_larger_manager():
    small = kcomp.compile_obdd(kcomp.CNF([[1, 2]]))
    large = kcomp.compile_obdd(kcomp.CNF([[1, 2], [4, -4]]), manager=small.manager)
    assert small == large
    assert (small.count(), large.count(), (small & large).count()) == (3, 12, 12)
    assert (small & small.manager.var(1)).count() == 2
    assert (small & small.manager.var(3)).count() == 3


def test_a_named_order_reorders_a_shared_manager():
    first = kcomp.compile_obdd(kcomp.CNF([[1, 3], [2, 4]]), "natural")
    second = kcomp.compile_obdd(kcomp.CNF([[1, 3], [2, 4]]), [1, 3, 2, 4], manager=first.manager)
    assert (first == second, first.order, first.nodes) == (True, [1, 3, 2, 4], 4)


@pytest.mark.filterwarnings("ignore::kcomp.KcompWarning")
@pytest.mark.parametrize("row", corpus("obdd"))
def test_corpus_files_give_their_published_counts(row):
    cnf = kcomp.read_cnf(row["path"], task="mc")
    diagram = kcomp.compile_obdd(cnf)
    assert diagram.count() == int(row["models"])
    assert diagram.equivalent(kcomp.compile_ddnnf(cnf))


@pytest.mark.parametrize("dtree", ["auto", "minfill"])
def test_hidden_variables_are_quantified_rightly_while_sifting_moves_them(dtree, monkeypatch):
    monkeypatch.setattr("kcomp.obdd.sifting.GrowthSifter.sift_if_due", lambda self: sift(self._table, 10**6))
    rng = random.Random(0)
    for clauses, n in formulas(9, 150, most=12, least=8):
        shown = some_projection(rng, n)[:4]
        options = {"builder": "bottom-up", "dtree": dtree, "project": shown, "without": ["elimination", "gates"]}
        found = kcomp.compile_obdd(kcomp.CNF(clauses, n), **options).models()
        assert sorted(map(tuple, found)) == models_of(cnf_table(clauses, n), n, shown)
