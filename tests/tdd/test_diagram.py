"""TDDs against truth tables."""

import pickle
import random

import pytest
from formulas import clauses_of_table, formulas, some_literals, some_projection, some_vtree, some_weights, vtrees
from oracles import any_nnf_table, cnf_table, cofactor, cube_table, everything, exists, models_of, tdd_size, weight_of

import kcomp
from kcomp.base.options import SIMPLIFICATIONS, VTREE


def table_of(diagram):
    return sum(1 << sum(1 << literal - 1 for literal in model if literal > 0) for model in diagram.models())


def of_table(table, n, vtree, **options):
    return kcomp.compile_tdd(kcomp.CNF(clauses_of_table(table, n), n), vtree, **options)


@pytest.mark.parametrize("shape", list(vtrees([1, 2, 3])))
def test_every_function_of_three_variables_is_canonical_under_every_operation(shape):
    vtree = kcomp.build_vtree(kcomp.CNF([], 3), shape)
    diagrams = [of_table(table, 3, vtree, without=SIMPLIFICATIONS * (table % 2)) for table in range(256)]
    for table, diagram in enumerate(diagrams):
        assert (table_of(diagram), (diagram.nodes, diagram.pairs)) == (table, tdd_size(table, shape, 3))
        assert ~diagram == diagrams[255 ^ table]
        for literal in (1, -1, 2, -2, 3, -3):
            assert diagram.restrict([literal]) == diagrams[cofactor(table, literal, 3)]
            assert diagram.condition([literal]) == diagrams[table & cube_table([literal], 3)]
        for variables in ([1], [2], [3], [1, 2], [1, 3], [2, 3]):
            assert diagram.exists(variables) == diagrams[exists(table, variables, 3)]
        for other in range(table, 256):
            assert diagram & diagrams[other] == diagrams[table & other]
        assert (diagram == diagrams[table - 1]) is False


def test_functions_of_four_and_five_variables_on_every_vtree():
    rng = random.Random(0)
    for n, repeats in ((4, 12), (5, 2)):
        for shape in list(vtrees(range(1, n + 1))) * repeats:
            first, second = rng.getrandbits(1 << n), rng.getrandbits(1 << n) | rng.getrandbits(1 << n)
            f = of_table(first, n, shape)
            g = of_table(second, n, f.vtree)
            for diagram, table in (
                (f, first),
                (f & g, first & second),
                (f | g, first | second),
                (f ^ g, first ^ second),
            ):
                assert (table_of(diagram), (diagram.nodes, diagram.pairs)) == (table, tdd_size(table, shape, n))


def nested(vtree, node):
    return vtree.variable(node) or tuple(nested(vtree, child) for child in vtree.children(node))


@pytest.mark.parametrize("method", [*VTREE.choices, "random"])
def test_any_vtree_gives_the_canonical_diagram_and_a_circuit_that_reads_back(method, nnf_text, tmp_path):
    rng = random.Random(method)
    for clauses, n in formulas(method, 60, most=10):
        cnf, table = kcomp.CNF(clauses, n), cnf_table(clauses, n)
        vtree = method if method != "random" else some_vtree(rng, n) if n > 1 else "auto"
        diagram = kcomp.compile_tdd(cnf, vtree, without=SIMPLIFICATIONS * rng.randint(0, 1), jobs=rng.randint(1, 2))
        assert sorted(diagram.vtree.leaves) == list(range(1, n + 1))
        assert any_nnf_table(nnf_text(diagram)) == table, clauses
        assert not n or (diagram.nodes, diagram.pairs) == tdd_size(table, nested(diagram.vtree, diagram.vtree.root), n)
        assert kcomp.compile_tdd(cnf, diagram.vtree) == diagram == pickle.loads(pickle.dumps(diagram))
        for format in ("kc", "nnf", "d4"):
            diagram.save(path := tmp_path / f"saved.{format}")
            assert kcomp.load(path, variables=n).count() == table.bit_count()
            assert kcomp.verify_compiled(path, cnf).status == "proved"
        assert kcomp.load(tmp_path / "saved.kc").vtree == diagram.vtree


def test_projections_and_weights(tmp_path):
    rng = random.Random(2)
    for clauses, n in formulas(2, 150, most=11, least=2):
        shown, weights, table = some_projection(rng, n), some_weights(rng, n), cnf_table(clauses, n)
        vtree = rng.choice(["auto", some_vtree(rng, n)]) if n > 1 else "auto"
        without = SIMPLIFICATIONS * rng.randint(0, 1)
        kcomp.compile_tdd(kcomp.CNF(clauses, n), vtree, project=shown, weights=weights, without=without).save(
            tmp_path / "p.kc"
        )
        diagram, assume = kcomp.load(tmp_path / "p.kc"), some_literals(rng, shown)
        assert sorted(map(tuple, diagram.models())) == models_of(table, n, shown), (clauses, shown)
        models = models_of(table & cube_table(assume, n), n, shown)
        assert (
            diagram.count(assume) == diagram.condition(assume).count() == sum(weight_of(own, weights) for own in models)
        )
        assert sorted(map(tuple, (~diagram).models())) == models_of(
            everything(n) ^ exists(table, set(range(1, n + 1)) - set(shown), n), n, shown
        )
        diagram.save(tmp_path / "r.kc", renumber=True)
        assert (kcomp.load(tmp_path / "r.kc").variables, kcomp.load(tmp_path / "r.kc").count()) == (
            len(shown),
            diagram.count(),
        )


def test_every_form_converts_to_a_tdd_and_back():
    rng = random.Random(3)
    for clauses, n in formulas(3, 40, most=8, least=2):
        cnf = kcomp.CNF(clauses, n)
        diagram = kcomp.compile_tdd(cnf)
        for other in (kcomp.compile_ddnnf(cnf), kcomp.compile_obdd(cnf), diagram.to_ddnnf(), diagram):
            assert table_of(kcomp.compile_tdd(other)) == cnf_table(clauses, n)
            assert kcomp.compile_tdd(other, diagram.vtree) == diagram == other
        if n > 1:
            shape = some_vtree(rng, n)
            assert kcomp.compile_tdd(diagram, shape) == kcomp.compile_tdd(cnf, shape)
        assert table_of(kcomp.compile_obdd(diagram)) == cnf_table(clauses, n)


def test_formulas_by_name_meet_on_one_vtree_without_their_helpers():
    vtree = kcomp.build_vtree(kcomp.parse_expression("(a ^ b) | (c & d)"))
    first, second = (kcomp.compile_tdd(kcomp.parse_expression(text), vtree) for text in ("(d & c) | (b ^ a)", "c -> a"))
    assert (len(vtree.leaves), first.count(), second.count(), (first & second).count()) == (4, 10, 3, 7)
    assert (first & ~second).backbone(names=True) == ["-a", "c"]
    with pytest.raises(kcomp.UsageError, match="the vtree lacks e"):
        kcomp.compile_tdd(kcomp.parse_expression("a & e"), vtree)
    with pytest.raises(kcomp.UsageError, match="different vtrees"):
        first & kcomp.compile_tdd(kcomp.parse_expression("c -> a"))
    with pytest.raises(kcomp.UsageError, match="neither true nor false"):
        bool(first)


def test_a_long_chain_needs_no_recursion():
    n = 5000
    diagram = kcomp.compile_tdd(kcomp.CNF([[-v, v + 1] for v in range(1, n)]), "natural")
    assert (diagram.count(), (~diagram).count(), diagram.exists([1]).count()) == (n + 1, 2**n - n - 1, 2 * n)


def test_pictures_keep_names_as_text():
    diagram = kcomp.compile_tdd(kcomp.CNF([[1, 2], [-1, 3]], names=['a"<b>', "b", "c"]))
    assert diagram.to_dot().count("shape=point") == diagram.pairs
    assert all('a\\"<b>' in own.to_dot() for own in (diagram, diagram.vtree))
