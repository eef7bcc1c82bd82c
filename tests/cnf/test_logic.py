"""Formulas by name, against Python's own evaluation of the same operators."""

import functools
import itertools
import math
import operator
import pickle
import random

import nnf
import pytest
import sympy
from pysat import formula as pysat

import kcomp
from kcomp.cnf import gates


def random_pair(rng, pool):
    """A formula and its truth function, from earlier pairs, which it may share."""
    (f, p), (g, q), (h, r) = rng.choices(pool, k=3)
    some = rng.choices(pool, k=rng.randint(0, 6))
    parts, k = [own for own, _ in some], rng.randint(-1, 5)

    def total(values):
        return sum(truth(values) for _, truth in some)

    formula, truth = rng.choice(
        [
            (f & g, lambda v: p(v) and q(v)),
            (f | g, lambda v: p(v) or q(v)),
            (f ^ g, lambda v: p(v) != q(v)),
            (~f, lambda v: not p(v)),
            (f.implies(g), lambda v: not p(v) or q(v)),
            (kcomp.iff(f, g), lambda v: p(v) == q(v)),
            (kcomp.ite(f, g, h), lambda v: q(v) if p(v) else r(v)),
            (True & f | False, p),
            (kcomp.all_of(parts), lambda v: total(v) == len(parts)),
            (kcomp.any_of(parts), lambda v: total(v) > 0),
            (kcomp.xor(parts), lambda v: total(v) % 2 == 1),
            (kcomp.at_most(k, parts), lambda v: total(v) <= k),
            (kcomp.at_least(k, parts), lambda v: total(v) >= k),
            (kcomp.exactly(k, parts), lambda v: total(v) == k),
        ]
    )
    return formula, functools.cache(truth)


def true_sets(compiled):
    return sorted(sorted(compiled.names[lit] for lit in model if lit > 0) for model in compiled.models())


@pytest.mark.parametrize("pairwise", [2, 100])
def test_the_saved_circuit_has_the_models_of_the_operators(pairwise, monkeypatch, tmp_path):
    monkeypatch.setattr(gates, "_MOST_PAIRWISE", pairwise)
    monkeypatch.setattr(gates, "_GROUP", 2)
    rng = random.Random(pairwise)
    for _ in range(400):
        pool = [
            (own, lambda true, name=name: name in true)
            for name, own in zip("abcde", kcomp.variables("a b c d e"), strict=True)
        ]
        for _ in range(rng.randint(1, 9)):
            pool.append(random_pair(rng, pool[-rng.choice([3, 20]) :]))
        cnf, truth = kcomp.CNF(pickle.loads(pickle.dumps(pool[-1][0]))), pool[-1][1]
        names = list(cnf.names.values())
        assert names == sorted(names)
        subsets = itertools.chain(*(itertools.combinations(names, size) for size in range(6)))
        expected = sorted(list(subset) for subset in subsets if truth(subset))
        kcomp.compile_ddnnf(cnf).save(tmp_path / "f.kc")
        assert true_sets(kcomp.load(tmp_path / "f.kc")) == expected
        assert kcomp.count(pool[-1][0]) == kcomp.count(kcomp.CNF(cnf.clauses, cnf.variables)) == len(expected)


def test_cardinalities_over_many_variables_give_binomials():
    forty = kcomp.variables([f"x{i}" for i in range(40)])
    assert kcomp.count(kcomp.exactly(7, forty), timeout=60) == math.comb(40, 7)
    assert kcomp.compile_ddnnf(kcomp.exactly(7, forty), timeout=60).count() == math.comb(40, 7)
    assert kcomp.count(kcomp.at_least(38, forty)) == 1 + 40 + 780
    assert kcomp.count(kcomp.exactly(1, kcomp.variables([f"x{i}" for i in range(2000)])), timeout=60) == 2000


def test_a_deep_formula_needs_no_recursion():
    chain = kcomp.variables([f"x{i}" for i in range(5000)])
    rule = functools.reduce(operator.and_, (a.implies(b) for a, b in itertools.pairwise(chain)))
    cnf = kcomp.CNF(pickle.loads(pickle.dumps(rule)))
    assert (cnf.variables, kcomp.count(cnf)) == (5000, 5001)


def test_a_one_of_n_variable_has_one_value_even_under_negation():
    car, roof = kcomp.one_of("car", "red green blue"), kcomp.one_of("roof", ["red", "black"])
    assert true_sets(kcomp.compile_ddnnf(~car["red"])) == [["car=blue"], ["car=green"]]
    assert (kcomp.count(car == roof), kcomp.count(car != roof), kcomp.count([car != "red", roof == "red"])) == (1, 5, 2)
    with pytest.raises(kcomp.UsageError, match="no value 'pink'"):
        car["pink"]


def test_a_slip_says_what_to_write():
    a, b = kcomp.variables("a, b")
    for slip, advice in (
        (lambda: a and b, "write &"),
        (lambda: a & "b", "kcomp.variables"),
        (lambda: a.count(), "kcomp.CNF"),
        (lambda: kcomp.at_most([a, b], 1), "whole number"),
        (lambda: kcomp.count(sympy.Symbol("x") > 1), "no Boolean"),
    ):
        with pytest.raises(kcomp.UsageError, match=advice):
            slip()


def test_other_libraries_formulas_have_the_same_models():
    expected = [["a"], ["a", "c"], ["b", "c"]]
    a, b, c = sympy.symbols("a b c")
    formulas = [(a ^ b) & (b >> c), sympy.ITE(b, c & ~a, a) & sympy.Equivalent(a, ~b)]
    a, b, c = map(nnf.Var, "abc")
    formulas += [plain := (a & ~b) | (~a & b & c), plain.to_CNF()]
    a, b, c = map(pysat.Atom, "abc")
    formulas += [(a ^ b) & (b >> c), pysat.ITE(b, c & ~a, a) & (a @ ~b) & pysat.PYSAT_TRUE]
    for formula in formulas:
        assert true_sets(kcomp.compile_ddnnf(formula)) == true_sets(kcomp.compile_obdd(formula)) == expected, formula
    assert sorted(kcomp.CNF(nnf.Var(3) & ~nnf.Var(1)).models()) == [[-1, -2, 3], [-1, 2, 3]]
    assert (kcomp.count(sympy.true), kcomp.count(nnf.false)) == (1, 0)
    bounded = pysat.CNFPlus()
    bounded.append([1, 2])
    bounded.append([[1, 2, -3, 4], 2], is_atmost=True)
    assert kcomp.count(bounded) == 7
