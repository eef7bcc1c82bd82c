"""The bottom-up engine in all four tasks, alone and in a race."""

import math
import pickle
import random
import time
from fractions import Fraction

import pytest
from formulas import formulas, hard_to_compile, signed, some_literals, some_projection, some_weights
from oracles import any_nnf_table, checked_nnf_table, cnf_table, count_by_splitting, cube_table, models_of, weight_of
from pysat.solvers import Minisat22

import kcomp
from kcomp.base import scheduler, stats
from kcomp.base.options import SIMPLIFICATIONS
from kcomp.bottom_up import rounds
from kcomp.compile import bottom_up


@pytest.mark.parametrize("jobs", [1, 3])
@pytest.mark.parametrize("without", [(), SIMPLIFICATIONS])
def test_all_four_tasks_agree_with_truth_tables(without, jobs, nnf_text, monkeypatch):
    rng = random.Random(jobs)
    for clauses, n in formulas(jobs, 70, most=12, least=3):
        monkeypatch.setattr(scheduler, "SLICE", rng.choice([2000, 10**7]))
        cnf, table = kcomp.CNF(clauses, n), cnf_table(clauses, n)
        options = {"engine": "bottom-up", "without": without, "jobs": jobs, "dtree": rng.choice(["auto"] * 3 + ["mcs"])}
        assert any_nnf_table(nnf_text(kcomp.compile_ddnnf(cnf, **options))) == table, clauses
        for shown in (None, some_projection(rng, n)):
            assume = some_literals(rng, range(1, n + 1) if shown is None else shown, 1)
            weights, models = (
                some_weights(rng, n, rng.random() < 0.3),
                models_of(table & cube_table(assume, n), n, shown),
            )
            total, options["project"] = sum(weight_of(model, weights) for model in models), shown
            assert sorted(map(tuple, kcomp.compile_ddnnf(cnf, **options).models(assume))) == models, (clauses, shown)
            assert kcomp.count(cnf, assume, **options) == len(models), (clauses, shown)
            assert kcomp.count(cnf, assume, weights=weights, **options) == total
            rounded = kcomp.count(cnf, assume, weights=weights, exact=False, **options)
            assert abs(Fraction(rounded) - total) <= abs(total) / 10**9 + Fraction(1, 10**12)


def test_helpers_are_counted_once_and_never_shown():
    xs = kcomp.variables([f"x{i}" for i in range(30)])
    formula = kcomp.exactly(11, xs) | kcomp.all_of(xs)
    circuit = kcomp.compile_ddnnf(formula, engine="bottom-up")
    assert kcomp.count(formula, engine="bottom-up") == circuit.count() == math.comb(30, 11) + 1
    halves = {sign * v: Fraction(1 + (sign > 0), 3) for v in range(1, 31) for sign in (1, -1)}
    expected = Fraction(math.comb(30, 11) * 2**11 + 2**30, 3**30)
    assert float(kcomp.count(formula, engine="bottom-up", weights=halves, exact=False)) == pytest.approx(expected)


@pytest.mark.parametrize("jobs", [1, 2])
def test_wide_levels_and_refuted_states_agree_with_a_plain_counter(jobs, monkeypatch):
    monkeypatch.setattr(scheduler, "SLICE", 50_000)
    rng, widest = random.Random(4), 0
    with stats.gathered() as run:
        for density in (1.5, 2, 3, 3.5, 3.8):
            clauses = [signed(rng, rng.sample(range(1, 33), 3)) for _ in range(int(32 * density))]
            cnf, options = kcomp.CNF(clauses, 32), {"without": SIMPLIFICATIONS, "jobs": jobs}
            diagram = kcomp.compile_tdd(cnf, "natural", **options)
            assert diagram.count() == kcomp.count(cnf, engine="bottom-up", **options) == count_by_splitting(clauses, 32)
            assert kcomp.verify_compiled(diagram, cnf).status == "proved"
            widest = max(widest, diagram.width)
    assert widest > 1000
    assert run.counts["states_refuted"] > 20


def test_counts_of_many_words_are_exact():
    n, fibonacci = 700, [1, 2]
    for _ in range(n):
        fibonacci.append(fibonacci[-1] + fibonacci[-2])
    assert kcomp.count([[v, v + 1] for v in range(1, n)], engine="bottom-up", without=SIMPLIFICATIONS) == fibonacci[n]


def test_published_counts():
    assert kcomp.count(kcomp.generate("queens", 9), engine="bottom-up") == 352
    cell = lambda row, column: 4 * row + column + 1  # noqa: E731
    grid = [
        [-cell(r, c), -cell(r + dr, c + dc)]
        for r in range(4)
        for c in range(4)
        for dr, dc in ((0, 1), (1, 0))
        if r + dr < 4 > c + dc
    ]
    assert kcomp.compile_tdd(grid).count() == 1234  # independent sets of the 4 by 4 grid


def test_short_rounds_change_the_vtree_and_keep_the_count(monkeypatch):
    monkeypatch.setattr(scheduler, "SLICE", 1000)
    for name, value in {"_FIRST_EFFORT": 1000, "_EFFORT_PER_LITERAL": 0, "_PATIENT_EFFORT": 0}.items():
        monkeypatch.setattr(rounds, name, value)
    cnf = kcomp.generate("random", 30, density=2.5, seed=1)
    with stats.gathered() as run:
        assert kcomp.count(cnf, engine="bottom-up", without="tables") == count_by_splitting(cnf.clauses, 30)
    assert len(run.lists["constructions"]) > 1


def test_a_searchs_circuit_prunes_the_construction(monkeypatch):
    monkeypatch.setattr(scheduler, "SLICE", 1000)
    monkeypatch.setattr("kcomp.compile.tdd._HEAD_START", 0)
    for name in ("_SHARE", "_SHARE_IF_STUCK"):
        monkeypatch.setattr(f"kcomp.compile.tdd.{name}", 1e9)
    rng = random.Random(5)
    with stats.gathered() as run:
        for seed in range(10):
            cnf = kcomp.generate("random", 26, density=rng.choice([3, 3.5, 4.5]), seed=seed)
            shown = rng.choice([None, range(1, 20)])
            guided = kcomp.compile_tdd(cnf, "natural", project=shown)
            assert guided == kcomp.compile_tdd(cnf, "natural", project=shown, engine="bottom-up")
            assert shown or guided.count() == kcomp.compile_tdd(cnf).count() == count_by_splitting(cnf.clauses, 26)
    assert run.engines["guide"]["outcome"] == "finished"


def test_the_cores_of_refuted_states_kill_only_dead_ones():
    rng = random.Random(5)
    with stats.gathered() as run:
        for _ in range(10):
            clauses = [signed(rng, rng.sample(range(1, 41), 3)) for _ in range(150)]
            with Minisat22(bootstrap_with=clauses) as solver:
                models = sorted(solver.enum_models())
            circuit = kcomp.compile_ddnnf(clauses, "natural", engine="bottom-up", without=SIMPLIFICATIONS)
            assert sorted(circuit.models()) == models
    assert run.counts["states_killed_by_cores"] > run.counts["states_refuted"] > 100


@pytest.fixture
def won(monkeypatch):
    """The bottom-up engine wins any race that lasts one turn."""
    monkeypatch.setattr(scheduler, "SLICE", 1000)
    monkeypatch.setattr(bottom_up, "_share", lambda *_: 1e9)
    cnf = kcomp.generate("random", 12, density=1.7, seed=3)
    return cnf, kcomp.compile_ddnnf(cnf)


def test_other_programs_get_decisions_however_the_circuit_comes_to_them(won, nnf_text, tmp_path):
    cnf, circuit = won
    table = cnf_table(cnf.clauses, 12)
    assert any(node.kind == "or" and not node.label for node in circuit.walk())
    assert any_nnf_table(nnf_text(circuit, decisions=False)) == table
    circuit.save(tmp_path / "won.kc")
    for own in (circuit, kcomp.load(tmp_path / "won.kc"), pickle.loads(pickle.dumps(circuit))):
        with pytest.warns(kcomp.KcompWarning, match="needs decisions"):
            assert checked_nnf_table(nnf_text(own)) == table
    changed = circuit.condition([1, -5])
    assert checked_nnf_table(nnf_text(changed.smooth()), smooth=True) == table & cube_table([1, -5], 12)
    changed.minimize().save(tmp_path / "least.kc")
    assert checked_nnf_table(nnf_text(kcomp.load(tmp_path / "least.kc"))) == any_nnf_table(
        nnf_text(changed.minimize(), decisions=False)
    )
    projected = kcomp.compile_ddnnf(cnf, project=range(3, 13), without=SIMPLIFICATIONS)
    assert checked_nnf_table(nnf_text(projected, renumber=True)).bit_count() == len(models_of(table, 12, range(3, 13)))


def test_the_commands_name_the_engine_and_keep_decisions(won, cli, tmp_path):
    cnf, _ = won
    cnf.save("f.cnf")
    table = cnf_table(cnf.clauses, 12)
    assert '"engine": "bottom-up"' in cli("compile", "f.cnf", "-o", "f.kc", "--json").out
    assert '"engine": "search"' in cli("compile", "f.cnf", "-o", "f.nnf", "--json").out
    assert '"engine": "search"' in cli("count", "f.cnf", "--engine", "search", "--json").out
    assert '"engine": "bottom-up"' in cli("count", "f.cnf", "--json").out
    assert "needs decisions" in cli("convert", "f.kc", "later.nnf").err
    assert [checked_nnf_table((tmp_path / name).read_text()) for name in ("f.nnf", "later.nnf")] == [table, table]
    for words in (["convert", "f.kc"], ["compile", "f.cnf", "-o"]):
        assert not cli(*words, "asked.nnf", "--engine", "bottom-up").err
        assert "\nO 0 " in (text := (tmp_path / "asked.nnf").read_text())
        assert any_nnf_table(text) == table
    cli("count", "f.cnf", "--engine", "bottom-up", "--branching", "dtree", status=2)


@pytest.mark.parametrize("jobs", [1, 2])
def test_limits_stop_it(jobs):
    cnf, started = kcomp.CNF(hard_to_compile()), time.monotonic()
    with pytest.raises(kcomp.TimeLimitError) as stopped:
        kcomp.compile_tdd(cnf, "natural", timeout=0.5, jobs=jobs)
    assert stopped.value.satisfiable
    assert time.monotonic() - started < 20
    with pytest.raises(kcomp.MemoryLimitError):
        kcomp.count(cnf, engine="bottom-up", dtree="natural", memory="60M", jobs=jobs)
