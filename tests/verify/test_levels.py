"""Circuits that are made of a TDD's levels, right and wrong."""

import random

from formulas import formulas, signed, some_vtree
from oracles import any_nnf_table, cnf_table, satisfies

import kcomp
from kcomp.verify import levels


def test_a_missing_model_is_found_however_few_there_are(monkeypatch):
    rng, calls, own = random.Random(0), [], levels.find_missing_model
    monkeypatch.setattr(levels, "find_missing_model", lambda *given: calls.append(1) or own(*given))
    for clauses, n in formulas(0, 250, most=10, least=4):
        if n < 2:
            continue
        more = [*clauses, signed(rng, rng.sample(range(1, n + 1), rng.choice([2, n, n // 2])))]
        diagram = kcomp.compile_tdd(kcomp.CNF(more, n), some_vtree(rng, n))
        verdict = kcomp.verify_compiled(diagram, kcomp.CNF(clauses, n))
        assert (verdict.status == "proved") == (cnf_table(more, n) == cnf_table(clauses, n)), more
        if verdict.status != "proved":
            assert satisfies(verdict.counter_model, clauses)
            assert not satisfies(verdict.counter_model, more)
    assert len(calls) > 100


def test_no_edit_of_a_file_passes_for_deterministic_or_equivalent(nnf_text, write):
    rng, cnf = random.Random(1), kcomp.generate("random", 8, density=1.5, seed=2)
    header, *lines = nnf_text(kcomp.compile_tdd(cnf)).splitlines()
    seen = set()
    for _ in range(400):
        at = rng.choice([at for at, line in enumerate(lines) if line[0] != "L"])
        edited = [*lines[:at], f"{lines[at].rpartition(' ')[0]} {rng.randrange(at)}", *lines[at + 1 :]]
        verdict = kcomp.verify_compiled(write("\n".join([header, *edited, ""]), "edited.nnf"), cnf)
        try:
            is_right = any_nnf_table("\n".join([header, *edited])) == cnf_table(cnf.clauses, 8)
        except AssertionError:
            is_right = False
        assert (verdict.status == "proved") == is_right
        seen.add(verdict.reason.split(":")[0])
    assert {"not deterministic", "not decomposable", "the circuit is equivalent to the formula"} <= seen


def test_a_large_circuit_is_proved_and_reads_back_as_deterministic(tmp_path, quiet):
    cnf = kcomp.generate("random", 40, density=1.6, seed=1)
    diagram = kcomp.compile_tdd(cnf, "natural")
    assert diagram.to_ddnnf().edges > 250_000
    for format in ("nnf", "d4"):
        diagram.save(path := tmp_path / f"large.{format}")
        assert kcomp.load(path, variables=40).count() == kcomp.count(cnf, engine="search")
    assert kcomp.verify_compiled(path, cnf).status == "proved"
