import gc
import itertools
import pickle
import random
import threading

import pytest
from oracles import cofactor, everything, exists, literal_table, models_of, obdd_size

import kcomp
from kcomp.obdd.diagram import OPERATORS


def build(manager, table, n):
    return manager.from_truth_table([table >> a & 1 for a in range(1 << n)], range(n, 0, -1))


def applied(operator, f, g, n):
    rows = [~f & ~g, ~f & g, f & ~g, f & g]
    return sum(row & everything(n) for i, row in enumerate(rows) if operator >> i & 1)


def substituted(table, tables, n):
    """The table with each variable in `tables` replaced by that function, all at once."""
    moved = (
        sum((tables[v] >> a & 1 if v in tables else a >> (v - 1) & 1) << (v - 1) for v in range(1, n + 1))
        for a in range(1 << n)
    )
    return sum((table >> b & 1) << a for a, b in enumerate(moved))


@pytest.fixture(scope="module")
def every():
    """Every function of three variables, by truth table."""
    manager = kcomp.OBDDManager(3, order=[2, 3, 1])
    return [build(manager, table, 3) for table in range(256)]


def test_functions_of_three_variables_are_distinct_and_reduced(every):
    assert len(set(every)) == 256
    for table, f in enumerate(every):
        assert sorted(map(tuple, f.models())) == models_of(table, 3)
        assert (f.count(), f.nodes) == (table.bit_count(), obdd_size(table, [2, 3, 1], 3))
        assert f.support() == {v for v in (1, 2, 3) if cofactor(table, v, 3) != table}
        assert ~f == every[255 - table]
        assert f.variable is None or f == f.manager.var(f.variable).ite(f.high, f.low)


@pytest.mark.parametrize("operator", range(16), ids=OPERATORS)
def test_each_operator_on_all_pairs(operator, every):
    for a, b in itertools.product(range(256), repeat=2):
        assert every[a].apply(operator, every[b]) == every[applied(operator, a, b, 3)]


def test_operator_names_mean_what_they_say(every):
    f, g = every[0b10110010], every[0b01100111]
    named = {"and": f & g, "or": f | g, "xor": f ^ g, "implies": ~f | g, "implied_by": f | ~g, "less": ~f & g}
    named |= {"greater": f & ~g, "nor": ~(f | g), "nand": ~(f & g), "iff": ~(f ^ g), "left": f, "right": g}
    named |= {"not_left": ~f, "not_right": ~g, "true": f | ~f, "false": f & ~f}
    assert {name: f.apply(name, g) for name in OPERATORS} == named
    assert f.implies(g) == named["implies"]


def test_if_then_else_and_and_exists_on_all_pairs(every):
    rng = random.Random(15)
    for a, b in itertools.product(range(256), repeat=2):
        c = rng.choice([0, 255, a, 255 - a, b, 255 - b, rng.randrange(256), rng.randrange(256)])
        assert every[a].ite(every[b], every[c]) == every[a & b | ~a & c]
        variables = rng.sample([1, 2, 3], rng.randint(0, 3))
        assert every[a].and_exists(every[b], variables) == every[exists(a & b, variables, 3)]
        v = rng.randint(1, 3)
        assert every[a].compose({v: every[b]}) == every[b & cofactor(a, v, 3) | ~b & cofactor(a, -v, 3)]


def test_restrict_quantify_and_rename_on_all_functions(every):
    for table, f in enumerate(every):
        for literal in (1, -1, 2, -2, 3, -3):
            assert f.restrict([literal]) == every[cofactor(table, literal, 3)]
            assert f.condition([literal]) == every[table & literal_table(literal, 3)]
        for variables in ([], [1], [2], [3], [1, 2], [1, 3], [2, 3], [1, 2, 3]):
            assert f.exists(variables) == every[exists(table, variables, 3)]
            assert f.forall(variables) == every[255 - exists(255 - table, variables, 3)]
        for images in itertools.product((1, 2, 3), repeat=3):
            tables = {v: literal_table(image, 3) for v, image in enumerate(images, 1)}
            assert f.rename(dict(enumerate(images, 1))) == every[substituted(table, tables, 3)]


@pytest.mark.parametrize("seed", range(12))
def test_random_sequences_survive_collection_and_reordering(seed):
    rng, n = random.Random(seed), 7
    manager = kcomp.OBDDManager(n)
    pool = [(manager.var(v), literal_table(v, n)) for v in range(1, n + 1)]
    for _ in range(250):
        (f, a), (g, b), (h, c) = rng.choices(pool, k=3)
        operator, (v, w) = rng.randrange(16), rng.sample(range(1, n + 1), 2)
        table = rng.getrandbits(1 << n)
        made = [
            (f.apply(operator, g), applied(operator, a, b, n)),
            (f.ite(g, h), a & b | ~a & c),
            (f.and_exists(g, [v, w]), exists(a & b, [v, w], n)),
            (f.restrict([v, -w]), cofactor(cofactor(a, v, n), -w, n)),
            (f.compose({v: g, w: h}), substituted(a, {v: b, w: c}, n)),
            (build(manager, table, n), table),
        ]
        pool = rng.sample(pool + made, min(len(pool) + 1, 12))
        order = rng.sample(range(1, n + 1), n)
        rng.choice([manager.collect_garbage, manager.sift, lambda order=order: manager.reorder(order), int])()
        f, a = rng.choice(pool)
        assert f == build(manager, a, n)
        assert (f.count(), f.nodes) == (a.bit_count(), obdd_size(a, manager.order, n))


def pairs(manager, k):
    result = manager.false
    for v in range(1, k + 1):
        result |= manager.var(v) & manager.var(v + k)
    return result


def test_sifting_finds_the_linear_order_and_collection_frees_the_rest():
    manager = kcomp.OBDDManager(24)
    f = pairs(manager, 12)
    assert f.nodes == 2**13 - 2
    manager.sift()
    assert (f.nodes, f.count()) == (24, 4**12 - 3**12)
    del f
    gc.collect()
    manager.collect_garbage()
    assert len(manager) == 0


def test_collection_happens_by_itself():
    manager, rng = kcomp.OBDDManager(20), random.Random(16)
    f = pairs(manager, 10)
    for _ in range(3000):
        assert (f ^ manager.cube(rng.sample(range(11, 21), 4))) != f
    assert len(manager) < 100_000


def test_a_manager_is_usable_after_a_time_limit():
    manager = kcomp.OBDDManager(60, order=[v + half for v in range(1, 31) for half in (0, 30)])
    f = pairs(manager, 30)
    with pytest.raises(kcomp.TimeLimitError):
        manager.reorder(range(1, 61), timeout=0.005)
    assert f.count() == 4**30 - 3**30
    assert f == pairs(manager, 30)


def test_threads_can_share_a_manager():
    manager, counts = kcomp.OBDDManager(30), []
    threads = [threading.Thread(target=lambda: counts.append(pairs(manager, 15).count())) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert counts == [4**15 - 3**15] * 4


def test_trees_and_unreduced_diagrams_reduce():
    manager = kcomp.OBDDManager(3)
    expected = manager.var(1) & manager.var(3)
    assert manager.from_decision_tree((1, (2, False, False), (2, (3, 0, 1), (3, False, True)))) == expected
    assert manager.from_decision_tree((3, False, (1, False, True))) == expected
    nodes = {0: (1, False, 1), 1: (2, "a", "b"), "a": (3, False, True), "b": (3, False, True)}
    assert manager.from_diagram(nodes, 0) == manager.from_truth_table("00000101") == expected
    with pytest.raises(kcomp.UsageError, match="cycle"):
        manager.from_diagram({"a": (1, "b", True), "b": (2, "a", False)}, "a")
    with pytest.raises(kcomp.UsageError, match="does not define"):
        manager.from_diagram({"a": (1, "b", True)}, "a")


def test_mixing_managers_is_an_error():
    f, g = kcomp.OBDDManager(1).var(1), kcomp.OBDDManager(1).var(1)
    for mix in (f.__and__, f.__eq__, lambda g: f.ite(f, g), lambda g: f.compose({1: g}), lambda g: f.and_exists(g, [])):
        with pytest.raises(kcomp.UsageError, match="different managers"):
            mix(g)
    assert f.equivalent(g)
    assert f.manager.copy(g) == f


def test_functions_pickled_together_share_a_manager():
    manager = kcomp.OBDDManager(4, order=[4, 1])
    f, g = pickle.loads(pickle.dumps([pairs(manager, 2), ~pairs(manager, 2)]))
    assert (f == ~g, f.order, f.count()) == (True, [4, 1, 2, 3], 7)
