"""`linear` against enumeration and dynamic programming."""

import random
from collections import Counter
from fractions import Fraction

import pytest
from gate_formulas import RELATIONS, sum_table
from oracles import literal_table, models_of

import kcomp
from kcomp.cnf import gates

a, b, c = kcomp.variables("a b c")


@pytest.mark.parametrize("helpers_per_bit", [0, 20], ids=["adders", "diagram"])
def test_each_encoding_and_each_manager_has_the_solutions(helpers_per_bit, monkeypatch):
    monkeypatch.setattr(gates, "_HELPERS_PER_BIT", helpers_per_bit)
    rng, names = random.Random(0), [f"s{v}" for v in range(7)]
    variables, manager = kcomp.variables(names), kcomp.OBDDManager(names=names)
    for _ in range(150):
        places, scale = [*range(7), *rng.choices(range(7), k=2)], rng.choice([1, 1, 1 << 60, 1 << 130])
        weights, relation = [rng.randint(-9, 9) * scale + rng.randint(0, 2) for _ in places], rng.choice([*RELATIONS])
        bound = sum(weight for weight in weights if rng.random() < 0.5)
        tables = [literal_table(place + 1, 7) for place in places]
        table = sum_table(weights, tables, lambda total: RELATIONS[relation](total, bound), 7)  # noqa: B023
        formula = kcomp.linear([(own, variables[v]) for own, v in zip(weights, places, strict=True)], relation, bound)
        function = kcomp.linear(
            [(own, manager.var(v + 1)) for own, v in zip(weights, places, strict=True)], relation, bound
        )
        assert sorted(map(tuple, kcomp.CNF(formula).models())) == models_of(table, 7)
        assert sorted(map(tuple, function.models())) == models_of(table, 7)


def test_a_knapsack_of_sixty_items_has_the_count_of_dynamic_programming():
    weights, ways = random.Random(1).choices(range(1, 100), k=60), Counter({0: 1})
    for weight in weights:
        ways += {total + weight: count for total, count in ways.items() if total + weight <= 1200}
    items = kcomp.variables([f"item{v}" for v in range(60)])
    assert kcomp.count(kcomp.linear(zip(weights, items, strict=True), "<=", 1200)) == ways.total()


def test_decimals_are_exact():
    assert list(kcomp.CNF(kcomp.linear([(0.1, a), (0.2, b)], "==", 0.3)).models()) == [[1, 2]]
    assert kcomp.count(kcomp.linear({a: Fraction(1, 3), b: "2/3", c: -1}, "=", 0)) == 2


def test_a_sum_of_nothing_is_zero():
    assert [kcomp.count(kcomp.linear([], relation, 0) & a) for relation in ("<", "<=", "==", "!=")] == [0, 1, 1, 0]


@pytest.mark.parametrize(
    ("terms", "relation", "bound", "cause"),
    [
        ([(1, a)], "=<", 1, "the relation"),
        ([(a, 1)], "<=", 1, "a coefficient and a formula"),
        ([a, b], "<=", 1, "a coefficient and a formula"),
        ([(1, a)], "<=", b, "must be a number"),
        ([(float("nan"), a)], "<=", 1, "nan"),
    ],
)
def test_a_wrong_argument_is_named(terms, relation, bound, cause):
    with pytest.raises(kcomp.UsageError, match=cause):
        kcomp.linear(terms, relation, bound)
