"""Circuits over the support, against truth tables."""

import json
import pickle
import random
from collections import Counter

import pytest
from formulas import formulas, some_literals, some_projection, some_weights
from oracles import cnf_table, cube_table, models_of, weight_of
from places import DATA, ROOT

import kcomp
from kcomp.base import scheduler
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.domain import domain_of
from kcomp.compile import support
from kcomp.sampling.circuit import parts_of

pytestmark = pytest.mark.filterwarnings("ignore::kcomp.KcompWarning")

# 4 = 1 and 2, 5 = 4 or 3, 6 = 5 xor 1
CIRCUIT = [[-4, 1], [-4, 2], [4, -1, -2], [5, -4], [5, -3], [-5, 4, 3]]
CIRCUIT += [[-6, 5, 1], [-6, -5, -1], [6, -5, 1], [6, 5, -1]]


def with_gates(seed, count):
    """Any formula, with further variables that AND and XOR gates define."""
    rng = random.Random(seed)
    for clauses, n in formulas(seed, count):
        clauses = list(clauses)
        for out in range(n + 1, (n := n + rng.randint(0, 4) * (2 <= n <= 10)) + 1):
            a, b = (rng.choice([v, -v]) for v in rng.sample(range(1, out), 2))
            xor = [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
            clauses += rng.choice([xor, [[-out, a], [-out, b], [out, -a, -b]]])
        yield clauses, n


@pytest.mark.parametrize("engine", ["search", "bottom-up"])
def test_the_saved_circuit_counts_and_lists_the_models_in_all_four_tasks(engine, tmp_path):
    rng, dropped = random.Random(1), 0
    for clauses, n in with_gates(1, 250):
        shown = some_projection(rng, n) if rng.random() < 0.4 else None
        weights = some_weights(rng, n) if rng.random() < 0.3 else None
        cnf = kcomp.CNF(clauses, n, project=shown, weights=weights)
        assume = some_literals(rng, range(1, n + 1) if shown is None else shown)
        kcomp.compile_support(cnf, assume, engine=engine).save(tmp_path / "f.kc")
        circuit = pickle.loads(pickle.dumps(kcomp.load(tmp_path / "f.kc")))
        dropped += len(circuit.support) < len(domain_of(cnf).counted)
        for literals in ([], assume):
            models = models_of(cnf_table(clauses, n) & cube_table(literals, n), n, shown)
            assert sorted(map(tuple, circuit.models(literals))) == sorted(models)
            assert circuit.count(literals) == sum(weight_of(model, weights or {}) for model in models)
            assert circuit.condition(literals).count() == circuit.count(literals)
            assert circuit.is_consistent(literals) == bool(models)
        assert kcomp.verify_compiled(circuit, cnf).status == "proved"
    assert dropped > 60


def test_a_large_system_of_xors_is_completed_by_elimination():
    cnf = kcomp.generate("xor", 400, clauses=380, k=5, satisfiable=True, seed=2)
    circuit = kcomp.compile_support(cnf, timeout=60)
    assert len(circuit.support) < 40
    drawn = circuit.sample(20, seed=1)
    assert all(any(literal in model for literal in clause) for model in map(set, drawn) for clause in cnf.clauses)
    assert len(set(map(tuple, drawn))) == 20


@pytest.mark.parametrize("weights", [None, {1: 3, -1: 1, 5: 2, -5: 2}])
def test_samples_are_uniform_or_by_weight(weights):
    circuit, draws = kcomp.compile_support(CIRCUIT, weights=weights), 16000
    assert len(circuit.support) == 3
    shares = {model: weight_of(model, weights or {}) for model in models_of(cnf_table(CIRCUIT, 6), 6)}
    seen = Counter(map(tuple, circuit.sample(draws, seed=3)))
    expected = {model: draws * share / sum(shares.values()) for model, share in shares.items()}
    assert set(seen) == set(expected)
    assert sum((seen[model] - mean) ** 2 / mean for model, mean in expected.items()) < 24.3  # chi-squared, 7, 0.999


def test_what_it_cannot_answer_is_refused(tmp_path):
    circuit = kcomp.compile_support(CIRCUIT)
    defined = min(set(range(1, 7)).difference(circuit.support))
    for call, words in [
        (lambda: circuit.count([defined]), "cannot assume"),
        (lambda: circuit.sample(1, weights={defined: 0.3}), "cannot weigh"),
        (lambda: circuit.save(tmp_path / "f.nnf"), "only .kc"),
        (lambda: kcomp.compile_obdd(circuit), "support alone"),
        *((getattr(circuit, name), "support alone") for name in ("marginals", "backbone", "best", "smooth", "to_dot")),
    ]:
        with pytest.raises(kcomp.UsageError, match=words):
            call()
    assert kcomp.compile_support(CIRCUIT, [defined]).count([defined]) == kcomp.count(CIRCUIT, [defined])


def test_verify_finds_each_kind_of_fault():
    right = kcomp.compile_support(CIRCUIT)
    nodes, clauses = parts_of(right)
    narrower = parts_of(right.condition(right.support[:1]))[0]
    for parts, words in [
        ((nodes, right.support[1:], clauses), "does not define"),
        ((nodes, right.support, Clauses(CIRCUIT[1:])), "stored clauses"),
        ((narrower, right.support, clauses), "circuit lacks"),
    ]:
        verdict = kcomp.verify_compiled(kcomp.SupportCircuit(*parts, domain_of(right)), CIRCUIT)
        assert (verdict.status, words in verdict.reason) == ("wrong", True)
    with pytest.raises(kcomp.KcompError, match="differs from the formula"):
        list(kcomp.SupportCircuit(nodes, right.support, Clauses([*CIRCUIT, [6]]), domain_of(right)).models())


def test_helpers_stay_hidden_when_variables_are_added(tmp_path):
    kcomp.compile_support(kcomp.parse_expression("(a & b) | (c ^ a)")).save(tmp_path / "f.kc")
    wider = kcomp.load(tmp_path / "f.kc", variables=5)
    assert sorted(wider.models()) == sorted(kcomp.compile_ddnnf(wider.to_cnf()).models())
    assert (wider.count(), len(wider.model())) == (20, 5)


def test_sample_and_models_fall_back_on_the_support(cli, monkeypatch):
    monkeypatch.setattr(scheduler, "SLICE", 1000)
    monkeypatch.setattr(support, "_SHARE", 1e9)
    kcomp.generate("xor", 60, clauses=55, k=4, satisfiable=True, seed=1).save("f.cnf")
    cnf = kcomp.read_cnf("f.cnf")
    assume = cnf.model()[7]
    listed = json.loads(cli("models", "f.cnf", "--json", "--assume", assume).out)["models"]
    assert sorted(listed) == sorted(cnf.models([assume]))
    run = cli("sample", "f.cnf", "-n", 50, "--json", "--stats", f"--assume={assume}")
    assert all(model in listed for model in json.loads(run.out)["models"])
    assert json.loads(run.out)["stats"]["engines"]["support"]["outcome"] == "finished"


def test_the_commands_take_a_saved_one(cli):
    car = ROOT / "examples" / "car.cnf"
    assert (
        '"representation": "support"' in cli("compile", car, "--keep", "Electric Sunroof", "-o", "f.kc", "--json").out
    )
    for file in ("f.kc", DATA / "version-4-support.kc"):
        assert cli("count", file, "--assume", "Electric -Sunroof").out == "6\n"
        assert sorted(cli("models", file).out.splitlines()) == sorted(cli("models", car).out.splitlines())
        assert "proved" in cli("verify", file, car).out
        assert "support alone" in cli("marginals", file, status=2).err
    assert "write .kc" in cli("compile", car, "--to", "support", "-o", "f.nnf", status=2).err
