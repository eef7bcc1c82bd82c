import random

import pytest
from formulas import formulas

import kcomp


def diagrams(seed, named):
    rng = random.Random(seed)
    for clauses, n in formulas(seed, 40):
        names = {v: f"F{n - v}" for v in range(1, n + 1)} if named else None
        yield kcomp.compile_obdd(kcomp.CNF(clauses, n, names=names), rng.sample(range(1, n + 1), n))


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("suffix", ["kc", "dddmp", "json"])
def test_a_saved_diagram_reads_back_the_same(suffix, named, tmp_path):
    path = tmp_path / f"f.{suffix}"
    for f in diagrams(17, named):
        f.save(path)
        alone = kcomp.load(path)
        assert (alone.nodes, alone.count()) == (f.nodes, f.count())
        assert [alone.names.get(v, v) for v in alone.order] == [f.names.get(v, v) for v in f.order]
        assert (alone.order, alone.names) == (f.order, f.names)
        assert kcomp.load(path, manager=f.manager) == f


@pytest.mark.parametrize(("backend", "suffix"), [("dd.autoref", "json"), ("dd.cudd", "json"), ("dd.cudd", "dddmp")])
def test_dd_reads_our_files_and_we_read_its(backend, suffix, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dd = pytest.importorskip(backend)
    for f in diagrams(18, named=False):
        if f.nodes:
            bdd = dd.BDD()
            theirs = f.to_dd(bdd)
            assert bdd.count(theirs, f.variables) == f.count()
            assert f.manager.from_dd(theirs) == f
            f.save(f"ours.{suffix}")
            assert bdd.load(f"ours.{suffix}") == [theirs]
            bdd.dump(f"theirs.{suffix}", [theirs])
            assert kcomp.load(f"theirs.{suffix}", manager=f.manager) == f


def test_live_functions_are_matched_by_name():
    bdd = pytest.importorskip("dd.autoref").BDD()
    bdd.declare("b", "a")
    manager = kcomp.OBDDManager(2, names={1: "a", 2: "b"})
    assert manager.from_dd(bdd.add_expr("a & ~b")) == manager.cube([1, -2])
    assert kcomp.OBDDManager().from_dd(bdd.add_expr("a & ~b")).count(assume=["a"]) == 1


DDDMP = """.ver DDDMP-2.0
.mode A
.varinfo 4
.nnodes 3
.nvars 2
.nsuppvars 2
.ids 0 1
.permids 0 1
.nroots 1
.rootids 3
.nodes
1 1 0 0
2 1 1 -1
3 0 1 2
.end
"""
JSON = '{\n"level_of_var": {"a": 0, "b": 1},\n"roots": [3],\n"2": [1, "F", "T"],\n"3": [0, 2, "T"]\n}'


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (DDDMP, ".mode A", ".mode B", "line 11: .*binary nodes"),
        (DDDMP, ".mode A", ".mode C", "line 2: only BDDs"),
        (DDDMP, "1 1 0 0", "1 7 0 0", "line 12: the terminal '7' is neither"),
        (DDDMP, ".nvars 2", ".nvars 99999999999", "line 5: the variable total"),
        (DDDMP, ".permids 0 1", ".permids 0 0", "line 8: .permids must be distinct"),
        (DDDMP, ".rootids 3", ".rootids 9", "line 10: node 9 is not defined"),
        (DDDMP, "2 1 1 -1", "2 1 3 -1", "line 13: node 3 is not defined"),
        (DDDMP, "3 0 1 2", "3 5 1 2", "line 14: there is no variable of rank 5"),
        (DDDMP, "3 0 1 2", "2 0 1 2", "line 14: node 2 is defined twice"),
        (DDDMP, ".end\n", "", "cut short"),
        (DDDMP, "1\n.rootids 3", "2\n.rootids 3 2", "holds 2 functions"),
        (JSON, '[1, "F"', "[1, 3", "line 4: node 3 is not defined"),
        (JSON, "[0, 2", "[7, 2", "line 5: there is no level 7"),
        (JSON, '"b": 1', '"b": 0', "line 2: the levels"),
        (JSON, "]\n}", "", "line 5: not JSON"),
    ],
)
def test_a_damaged_diagram_file_is_refused(text, old, new, cause, write):
    assert kcomp.load(write(text)).count() == 3
    with pytest.raises(kcomp.FormatError, match=cause):
        kcomp.load(write(text.replace(old, new)))
