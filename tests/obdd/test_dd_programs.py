"""Programs written for dd give the same answers with kcomp's manager in its place."""

import itertools
import pickle
import random

import pytest
from gate_formulas import sum_table
from oracles import literal_table, models_of

import kcomp


def queens(bdd, n=6):
    cells = list(itertools.product(range(n), repeat=2))
    bdd.declare(*(f"q{i}_{j}" for i, j in cells))
    board = bdd.add_expr(" /\\ ".join("(" + " \\/ ".join(f"q{i}_{j}" for j in range(n)) + ")" for i in range(n)))
    for (i, j), (k, m) in itertools.combinations(cells, 2):
        if i == k or j == m or abs(i - k) == abs(j - m):
            board = bdd.apply("and", board, ~(bdd.var(f"q{i}_{j}") & bdd.var(f"q{k}_{m}")))
    return bdd.count(board, nvars=n * n), sorted(sorted(v for v in own if own[v]) for own in bdd.pick_iter(board))


def reachable_states(bdd, bits=6):
    """A shift register with feedback."""
    now, then = [f"x{i}" for i in range(bits)], [f"x{i}'" for i in range(bits)]
    bdd.declare(*now, *then)
    bdd.configure(reordering=True)
    step = bdd.add_expr(f"x0' <=> (x{bits - 1} ^ x{bits - 2})")
    for before, after in zip(now, then[1:], strict=False):
        step &= bdd.var(after).equiv(bdd.var(before))
    reached, frontier, sizes = bdd.false, bdd.cube({name: name == "x0" for name in now}), []
    while not frontier <= reached:
        reached |= frontier
        frontier = bdd.let(dict(zip(then, now, strict=True)), bdd.exist(set(now), reached & step))
        sizes.append(bdd.count(reached, nvars=bits))
    return sizes, sorted(bdd.support(reached))


def substitutions(bdd):
    bdd.declare("x", "y", "z")
    x, y, z = map(bdd.var, "xyz")
    u = bdd.add_expr(r"(x /\ y) \/ ~ z")
    results = [bdd.let({"x": True, "z": True}, u), bdd.let({"x": y | z}, u), u.let(x="z"), bdd.ite(x, y, z)]
    results += [bdd.forall(["x"], u), u.exist("z"), bdd.quantify(u, {"y"}, forall=True), bdd.apply("=>", x, u)]
    results += [bdd.apply(sign, u, y) for sign in ("xor", "<->", "diff", "\\/")] + [bdd.add_expr(bdd.to_expr(u))]
    tables = [[bdd.let(dict(zip("xyz", row, strict=True)), own) == bdd.true for row in ROWS] for own in results]
    facts = x & y <= u, u <= x, x & y < x, x < x, u in bdd, bdd.count(x | y), bdd.pick(x & ~y), bdd.pick(bdd.false)
    cared = sorted(sorted(own.items()) for own in bdd.pick_iter(x & y, care_vars={"x", "y", "z"}))
    return (
        tables,
        facts,
        cared,
        u.var,
        u.level,
        len(u),
        sorted(bdd.vars),
        bdd.var_levels,
        bdd.var_at_level(1),
        bdd.level_of_var("z"),
    )


ROWS = list(itertools.product((False, True), repeat=3))


@pytest.mark.parametrize("program", [queens, reachable_states, substitutions])
@pytest.mark.parametrize("module", ["dd.autoref", "dd.cudd"])
def test_a_program_gives_what_it_gives_with_dd(program, module):
    assert program(kcomp.OBDDManager()) == program(pytest.importorskip(module).BDD())


def pairs_far_apart(manager, n):
    manager.declare(*(f"{side}{i}" for side in "ab" for i in range(n)))
    function = manager.false
    for i in range(n):
        function |= manager.var(f"a{i}") & manager.var(f"b{i}")
    return function


def test_a_manager_reorders_by_itself_only_on_request():
    assert pairs_far_apart(kcomp.OBDDManager(), 14).nodes == 2**15 - 2
    function = pairs_far_apart(manager := kcomp.OBDDManager(reordering=True), 60)
    assert (function.count(), function.nodes < 20_000) == (4**60 - 3**60, True)
    assert (
        pickle.loads(pickle.dumps(manager)).configure() == manager.configure(reordering=False) == {"reordering": True}
    )


def test_operations_are_right_when_sifting_breaks_them_off(monkeypatch):
    monkeypatch.setattr("kcomp.obdd.dd_style.first_sift", lambda _: 2)
    rng, moved = random.Random(0), 0
    for _ in range(30):
        managers = kcomp.OBDDManager(14), kcomp.OBDDManager(14, reordering=True)
        pools = [[own.var(v) for v in range(1, 15)] for own in managers]
        for _ in range(60):
            (i, j, k), v, kind = rng.choices(range(len(pools[0])), k=3), rng.randint(1, 14), rng.randrange(5)
            for pool in pools:
                f, g, h = pool[i], pool[j], pool[k]
                pool.append([f ^ g, f.ite(g, ~h), f.and_exists(g, [v]), f.compose({v: g}), f | g & h][kind])
        assert list(map(managers[0].copy, pools[1])) == pools[0]
        moved += managers[0].order != managers[1].order
    assert moved > 20


def test_cardinalities_take_diagrams():
    manager = kcomp.OBDDManager(4)
    functions = [manager.var(1) | manager.var(2), manager.var(-2), manager.var(3), manager.var(4)]
    tables = [literal_table(1, 4) | literal_table(2, 4), *(literal_table(own, 4) for own in (-2, 3, 4))]
    for make, holds in ((kcomp.at_most, (2).__ge__), (kcomp.at_least, (2).__le__), (kcomp.exactly, (2).__eq__)):
        assert sorted(map(tuple, make(2, functions).models())) == models_of(sum_table([1] * 4, tables, holds, 4), 4)


@pytest.mark.parametrize("name", ["roots.json", "roots.dddmp"])
def test_many_roots_go_into_one_file_and_back(name, tmp_path):
    first, second = kcomp.OBDDManager(names="x y z"), kcomp.OBDDManager(names="z w x")
    texts = {"f": "x & y | z", "not f": "~(x & y | z)", "g": "y ^ z", "true": "TRUE", "false": "FALSE"}
    for roots in (
        {key: first.add_expr(text) for key, text in texts.items()},
        list(map(first.add_expr, texts.values())),
    ):
        first.dump(tmp_path / name, roots)
        assert first.load(tmp_path / name) == roots
    assert second.load(tmp_path / name) == list(map(second.add_expr, texts.values()))
    assert kcomp.load(tmp_path / name, root=2).count() == 4
    with pytest.raises(kcomp.UsageError, match="this manager's"):
        second.dump(tmp_path / name, roots)


@pytest.mark.parametrize("module", ["dd.autoref", "dd.cudd"])
def test_dd_and_kcomp_read_each_others_roots(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    managers, texts = (kcomp.OBDDManager(), pytest.importorskip(module).BDD()), {"f": "x & ~y | z", "g": "~(y ^ z)"}
    for manager in managers:
        manager.declare("x", "y", "z")
    for writer, reader in (managers, managers[::-1]):
        writer.dump("roots.json", roots={key: writer.add_expr(text) for key, text in texts.items()})
        assert reader.load("roots.json") == {key: reader.add_expr(text) for key, text in texts.items()}


def test_a_count_over_too_few_variables_is_refused():
    manager = kcomp.OBDDManager(names="x y z")
    assert [manager.add_expr("x | y").count(nvars=own) for own in (2, 3, 100)] == [3, 6, 3 << 98]
    with pytest.raises(kcomp.UsageError):
        manager.add_expr("x | y").count(nvars=1)
