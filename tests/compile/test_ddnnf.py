import random

import pytest
from formulas import formulas, pigeonhole, signed, some_projection
from oracles import checked_nnf_table, cnf_table, count_by_splitting, models_of, read_nnf
from places import corpus

import kcomp
from kcomp.base.options import DTREE, SIMPLIFICATIONS, TECHNIQUES
from kcomp.base.scheduler import finished
from kcomp.search._builders import CountBuilder
from kcomp.search._ordered import OrderedFormula
from kcomp.search._search import Search
from kcomp.simplify.schedule import simplifying

pytestmark = pytest.mark.filterwarnings("ignore::kcomp.KcompWarning")


@pytest.mark.parametrize("cache", [None, 100])
@pytest.mark.parametrize("branching", ["auto", "dtree"])
@pytest.mark.parametrize("method", DTREE.choices)
def test_the_saved_circuit_is_an_equivalent_decision_dnnf(method, branching, cache, nnf_text):
    for i, (clauses, n) in enumerate(formulas(method + branching, 60, most=13)):
        options = {"branching": branching, "cache": cache, "without": SIMPLIFICATIONS * (i % 2)}
        circuit = kcomp.compile_ddnnf(kcomp.CNF(clauses, n), method, **options)
        table = cnf_table(clauses, n)
        assert checked_nnf_table(nnf_text(circuit)) == table, clauses
        assert circuit.count() == table.bit_count()


@pytest.mark.parametrize("branching", ["auto", "dtree"])
@pytest.mark.parametrize("method", ["auto", "hypergraph", "mcs"])
def test_a_projected_circuit_has_the_projected_models(method, branching, nnf_text):
    rng = random.Random(method + branching)
    for i, (clauses, n) in enumerate(formulas(rng.random(), 150, most=11)):
        shown = some_projection(rng, n)
        cnf = kcomp.CNF(clauses, n, project=shown)
        options = {"dtree": method, "branching": branching, "without": SIMPLIFICATIONS * (i % 3 == 0)}
        expected = models_of(cnf_table(clauses, n), n, shown)
        saved = checked_nnf_table(nnf_text(kcomp.compile_ddnnf(cnf, **options), renumber=True))
        renamed = [
            tuple(v if lit > 0 else -v for v, lit in zip(shown, m, strict=True)) for m in models_of(saved, len(shown))
        ]
        assert sorted(renamed) == expected, (clauses, shown)
        assert kcomp.count(cnf, **options) == len(expected), (clauses, shown)


@pytest.mark.parametrize("shown", [1, -1])
def test_a_hidden_component_without_a_model_rules_out_its_branch(shown):
    """Propagation does not see that the hidden variables have no values under one sign."""
    cnf = kcomp.CNF([[shown, a, b] for a in (2, -2) for b in (3, -3)], project=[1])
    assert list(kcomp.compile_ddnnf(cnf, without=TECHNIQUES).models()) == [[shown]]
    assert kcomp.count(cnf, without=TECHNIQUES) == 1


@pytest.mark.parametrize("cache", [None, "2K"])
def test_learning_across_components_leaves_the_circuit_right(cache):
    """Hard random cores joined by a few variables: conflicts, dead branches and siblings all at once."""
    rng = random.Random(8)
    for _ in range(12):
        clauses = []
        for block in range(3):
            pool = [*range(1, 5), *range(5 + 22 * block, 27 + 22 * block)]
            clauses += [signed(rng, rng.sample(pool, 3)) for _ in range(rng.randint(70, 92))]
        cnf = kcomp.CNF(clauses, 70)
        circuit = kcomp.compile_ddnnf(cnf, without=SIMPLIFICATIONS, cache=cache)
        assert kcomp.verify_compiled(circuit, cnf)
        assert circuit.count() == kcomp.count(cnf, cache=cache)


def test_a_small_cache_evicts():
    rng = random.Random(10)
    clauses = [signed(rng, rng.sample(range(1, 21), 3)) for _ in range(40)]
    problem = OrderedFormula(
        finished(simplifying(kcomp.CNF(clauses)._clauses, None, SIMPLIFICATIONS)), range(1, 21), [0] * 21
    )
    builder = CountBuilder(problem)
    search = Search(problem, builder, 0, 0, True, 1 << 30, 100)
    assert search.run(1 << 50)
    assert search.counters()["cache_evictions"] > 0
    assert builder.take(20) == count_by_splitting(clauses, 20)


def test_strict_branching_decides_an_ancestors_variable_first(nnf_text):
    for clauses, n in formulas(11, 60, most=14):
        cnf = kcomp.CNF(clauses, n)
        dtree = kcomp.build_dtree(cnf, "natural")
        home = {variable: node for node in range(len(dtree)) for variable in dtree.cutset(node)}
        _, nodes = read_nnf(nnf_text(kcomp.compile_ddnnf(cnf, dtree, branching="dtree")))
        decided = []
        for letter, label, children in nodes:
            below = set().union(*(decided[child] for child in children))
            if letter == "O" and children:
                assert all(
                    variable in dtree.variables(home[label]) and home[variable] <= home[label] for variable in below
                )
                below.add(label)
            decided.append(below)


def test_strict_branching_passes_over_hidden_variables_on_top():
    cnf = kcomp.CNF([[1, 2], [-2, 3]], project=[1, 3])
    assert kcomp.compile_ddnnf(cnf, [1, 3, 2], branching="dtree").count() == 3


def test_an_unsatisfiable_formula_compiles_to_false(nnf_text):
    assert nnf_text(kcomp.compile_ddnnf(kcomp.CNF(pigeonhole(6)))) == "nnf 1 0 42\nO 0 0\n"


def test_the_same_seed_gives_the_same_file(nnf_text):
    rng = random.Random(12)
    cnf = kcomp.CNF([signed(rng, rng.sample(range(1, 41), 3)) for _ in range(100)])
    assert nnf_text(kcomp.compile_ddnnf(cnf, seed=3)) == nnf_text(kcomp.compile_ddnnf(cnf, seed=3))


@pytest.mark.parametrize("compile", [kcomp.compile_ddnnf, kcomp.compile_obdd])
def test_deep_and_wide_formulas_need_no_recursion(compile, tmp_path):
    n = 40_000
    shapes = [
        ([[-v, v + 1] for v in range(1, n)], n + 1),
        ([[v, v + 1] for v in range(1, n, 2)], 3 ** (n // 2)),
        ([range(1, n + 1)], 2**n - 1),
    ]
    for clauses, count in shapes:
        cnf = kcomp.CNF(clauses, n)
        compile(cnf).save(tmp_path / "f.kc")
        loaded = kcomp.load(tmp_path / "f.kc")
        assert loaded.count() == kcomp.count(cnf) == count
        assert len(next(loaded.models())) == n


@pytest.mark.parametrize("row", corpus("check", "thesis", without=["c7552", "uf250"]))
def test_corpus_files_give_their_published_counts(row, tmp_path):
    cnf = kcomp.read_cnf(row["path"], task="mc")
    circuit = kcomp.compile_ddnnf(cnf)
    circuit.save(tmp_path / "f.nnf")
    assert kcomp.load(tmp_path / "f.nnf").count() == kcomp.count(cnf) == int(row["models"])
    if circuit.edges < 30_000:
        assert kcomp.verify_compiled(tmp_path / "f.nnf", cnf)


@pytest.mark.parametrize("row", corpus("thesis", without=["c7552", "uf250"]))
def test_circuits_are_no_larger_than_the_published_ones(row):
    assert kcomp.compile_ddnnf(kcomp.read_cnf(row["path"], task="mc")).edges <= int(row["thesis_edges"])
