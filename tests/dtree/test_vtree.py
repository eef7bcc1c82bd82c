import pickle

import pytest

import kcomp

CNF = kcomp.CNF([[1, 2], [-2, 3]], 4)


def test_a_vtree_shows_its_shape():
    vtree = kcomp.build_vtree(CNF, ((2, 1), (3, 4)))
    assert (vtree.leaves, vtree.height, len(vtree), vtree.children(vtree.root)) == ([2, 1, 3, 4], 2, 7, (2, 5))
    assert (vtree.variable(0), vtree.variable(2), vtree.children(0)) == (2, None, ())
    assert vtree == pickle.loads(pickle.dumps(vtree)) != kcomp.build_vtree(CNF, ((1, 2), (3, 4)))


def test_the_sdd_package_reads_our_files_and_we_read_its(tmp_path):
    sdd = pytest.importorskip("pysdd.sdd")
    ours = kcomp.build_vtree(CNF, (2, ((1, 4), 3)))
    ours.save(tmp_path / "ours.vtree")
    theirs = sdd.Vtree.from_file(bytes(tmp_path / "ours.vtree"))
    assert (theirs.left().var(), theirs.right().right().var()) == (2, 3)
    theirs.save(bytes(tmp_path / "theirs.vtree"))
    assert kcomp.build_vtree(CNF, tmp_path / "theirs.vtree") == ours
    assert kcomp.compile_tdd(CNF, tmp_path / "theirs.vtree").count() == 8


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: expected the header"),
        ("vtree 1\nL 0 1\n", "lacks 2, 3 and 4|lacks 2, 3, 4"),
        ("vtree 3\nL 0 1\nL 2 1\nI 1 0 2\n", "line 3: .*no other leaf"),
        ("vtree 3\nL 0 1\nL 0 2\nI 1 0 2\n", "line 3: node 0 comes twice"),
        ("vtree 3\nL 0 1\nI 1 0 2\nL 2 2\n", "line 3: each child must come before"),
        ("vtree 2\nL 0 1\nL 2 2\n", "2 trees"),
        ("vtree 7\nL 0 1\nL 2 2\nI 1 0 2\n", "line 1: the header declares 7"),
        ("vtree 1\nX 0 1\n", "line 2: expected 'L"),
        ("vtree 1\nL 0 x\n", "line 2: expected a whole number"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(text, cause, write):
    with pytest.raises(kcomp.FormatError, match=f"bad.vtree.*({cause})"):
        kcomp.build_vtree(CNF, write(text, "bad.vtree"))


@pytest.mark.parametrize("pairs", [(1, (2, 3)), ((1, 2), (3, 1)), ((1, 2, 3), 4), ((1, 2), (3, 9))])
def test_bad_pairs_are_refused(pairs):
    with pytest.raises(kcomp.UsageError):
        kcomp.build_vtree(CNF, pairs)


def test_the_incidence_graph_sees_that_long_clauses_are_cheap():
    n = 12
    rows = [[row * n + column + 1 for column in range(n)] for row in range(n)]
    cnf = kcomp.CNF([*rows, *([-own for own in column] for column in list(zip(*rows, strict=True))[:2])])
    assert max(kcomp.compile_tdd(cnf, kcomp.build_vtree(cnf, method)).width for method in ("auto", "incidence")) <= 16


def test_the_commands_take_a_vtree(cli, tmp_path):
    CNF.save("f.cnf")
    cli("vtree", "f.cnf", "-o", "f.vtree")
    assert "representation: tdd" in cli("compile", "f.cnf", "--vtree", "f.vtree", "-o", "f.kc").out
    assert kcomp.load("f.kc").vtree == kcomp.build_vtree(CNF, "f.vtree")
    assert cli("count", "f.cnf", "--to", "tdd", "--dtree", "minfill").out == cli("count", "f.kc").out == "8\n"
    assert "shape=point" in cli("draw", "f.kc").out
    assert "for TDDs, not --to obdd" in cli("count", "f.cnf", "--to", "obdd", "--vtree", "f.vtree", status=2).err
