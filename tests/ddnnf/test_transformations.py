import random

import pytest
from formulas import formulas, some_literals, some_projection
from oracles import checked_nnf_table, cnf_table, count_by_splitting, cube_table, exists, models_of, read_nnf

import kcomp


def compiled(seed, compile, most=9):
    for clauses, n in formulas(seed, 70, most=most):
        yield compile(kcomp.CNF(clauses, n)), cnf_table(clauses, n), n


@pytest.mark.parametrize("compile", [kcomp.compile_ddnnf, kcomp.compile_obdd])
def test_transformations_agree_with_truth_tables(compile, nnf_text):
    rng = random.Random(30)
    for form, table, n in compiled(30, compile):
        literals = some_literals(rng, range(1, n + 1))
        assert checked_nnf_table(nnf_text(form.condition(literals))) == table & cube_table(literals, n)
        assert checked_nnf_table(nnf_text(form.smooth()), smooth=True) == table
        least = min((a.bit_count() for a in range(1 << n) if table >> a & 1), default=0)
        smallest = sum(1 << a for a in range(1 << n) if a.bit_count() == least)
        assert checked_nnf_table(nnf_text(form.minimize())) == table & smallest
        forgotten = some_projection(rng, n)
        models = form.forget(forgotten).models(literals)
        assert sorted(map(tuple, models)) == models_of(exists(table, forgotten, n) & cube_table(literals, n), n)


@pytest.mark.parametrize("compile", [kcomp.compile_ddnnf, kcomp.compile_obdd])
def test_back_to_a_cnf_keeps_the_count(compile):
    for form, table, _ in compiled(31, compile, most=6):
        cnf = form.to_cnf()
        assert count_by_splitting(cnf.clauses, cnf.variables) == table.bit_count()


def test_forgetting_yields_a_dnnf_that_refuses_to_count(tmp_path):
    dnnf = kcomp.compile_ddnnf(kcomp.CNF([[1, 2], [-1, 3]])).forget([1])
    dnnf.save(tmp_path / "f.kc")
    for form in (dnnf, kcomp.load(tmp_path / "f.kc"), dnnf.smooth(), dnnf.condition([2])):
        assert isinstance(form, kcomp.DNNF)
        assert form.entails([2, 3])
        for query in (form.count, form.marginals, form.sample, form.is_valid, form.backbone):
            with pytest.raises(kcomp.UsageError, match="cannot count"):
                query()


def test_a_circuit_converts_to_the_diagram_of_any_order():
    rng = random.Random(32)
    for clauses, n in formulas(32, 40, most=16):
        cnf, manager = kcomp.CNF(clauses, n), kcomp.OBDDManager(n, order=rng.sample(range(1, n + 1), n))
        assert manager.copy(kcomp.compile_ddnnf(cnf)) == kcomp.compile_obdd(cnf, manager=manager)
        assert (
            kcomp.compile_obdd(kcomp.compile_ddnnf(cnf), manager.order).nodes
            == kcomp.compile_obdd(cnf, manager.order).nodes
        )


def test_walk_and_arrays_show_the_saved_nodes(nnf_text):
    for circuit, _, _ in compiled(33, kcomp.compile_ddnnf):
        _, nodes = read_nnf(nnf_text(circuit))
        assert [(node.kind[0].upper(), node.label, list(node.children)) for node in circuit.walk()] == nodes
        kind, label, start, children = (array.tolist() for array in circuit.arrays().values())
        assert [("LAO"[kind[i]], label[i], children[start[i] : start[i + 1]]) for i in range(len(kind))] == nodes
