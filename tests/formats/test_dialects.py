"""Files as other counters, samplers and people write them."""

import random
from fractions import Fraction

import numpy as np
import pytest
from places import DATA, ROOT

import kcomp

CASES = DATA / "cases"
CAR = ROOT / "examples" / "car.cnf"


@pytest.mark.parametrize(
    ("file", "count", "warning"),
    [
        ("multiplier.cnf", "128", ""),
        ("multiplier-power.cnf", "128", ""),
        ("ind-and-show.cnf", "3", "line 4: ignoring 'c ind'"),
        ("pmc-no-show.cnf", "4", "line 1: the task is pmc, but no line shows"),
        ("waps-both-signs.cnf", "3.2", ""),
        ("oxidd-plain.dddmp", "8", ""),
        ("oxidd-complement.dddmp", "8", ""),
        ("oxidd-binary.dddmp", "8", ""),
    ],
)
def test_each_case_gives_its_count(file, count, warning, cli):
    result = cli("count", CASES / file)
    assert (result.lines, bool(result.err)) == ([count], bool(warning))
    assert warning in result.err


def test_waps_weighs_each_sign():
    circuit = kcomp.compile_ddnnf(kcomp.read_cnf(CASES / "waps-both-signs.cnf"))
    assert circuit.marginals()[1] / circuit.count() == Fraction(15, 16)


def test_cachets_weight_is_a_probability(cli):
    assert "line 2: Cachet's weight is a probability" in cli("count", CASES / "cachet-above-one.cnf", status=2).err


@pytest.mark.parametrize("form", ["ddnnf", "obdd"])
def test_a_multiplier_follows_the_formula_or_the_save_is_refused(form, cli, write):
    formula = CASES / "multiplier.cnf"
    cli("compile", formula, "--to", form, "-o", "f.kc")
    cli("convert", "f.kc", "f.cnf")
    assert cli("count", "f.kc").out == cli("count", "f.cnf").out == "128\n"
    assert cli("marginals", "f.kc").lines[0].split()[:3] == ["1", "96", "0.75"]
    assert cli("count", "f.kc", "--weights", write("1 0.5\n", "w")).out == "64\n"
    assert kcomp.load("f.kc").evaluate(np.ones((1, 3, 2))).tolist() == [128]
    cli("verify", "f.kc", formula)
    assert "different multipliers" in cli("verify", "f.kc", write("p cnf 3 2\n1 2 0\n-2 3 0\n"), status=1).out
    for name in ("f.nnf", "f.d4", "f.dddmp", "f.json"):
        assert "cannot hold the multiplier" in cli("convert", "f.kc", name, "--renumber", status=2).err


@pytest.mark.parametrize(
    ("line", "cause"), [("many", "not a weight"), ("2 3", "one number"), ("2**999999999", "past the limit")]
)
def test_a_bad_multiplier_is_refused(line, cause, write):
    with pytest.raises(kcomp.FormatError, match=f"line 2: .*{cause}"):
        kcomp.read_cnf(write(f"p cnf 1 0\nc MUST MULTIPLY BY {line}\n"))


@pytest.mark.parametrize(
    "comments",
    [
        "c 3 variables\nc 2 clauses",
        "c 1 solution\nc 2 clauses\nc 3 variables in all",
        "c 1 implies 2\nc 2 and 3 are equal",
        "c 1 2 0\nc 2 3 0",
        "c Weights 1 and 2 are arbitrary",
        "c ind 1 is the first index",
        "c we must multiply by 2",
        "c p is a prime",
    ],
)
def test_prose_is_no_data(comments, write, quiet):
    assert kcomp.read_cnf(write(f"{comments}\np cnf 3 2\n1 2 0\n-2 3 0\n")) == kcomp.CNF([[1, 2], [-2, 3]])


def test_names_survive_beside_prose_and_may_look_like_it(write):
    text = "c 3 variables\nc 1 Editor\nc 2 Search and Replace\nc 3 Print\np cnf 3 0\n"
    assert kcomp.read_cnf(write(text)).names == {1: "Editor", 2: "Search and Replace", 3: "Print"}


@pytest.mark.parametrize("line", ["c p weights 1 0.5 0", "c p shown 1 0", "c t wcmc", "c must multiply by 4"])
def test_a_slip_in_a_declaration_gets_a_warning(line, write):
    with pytest.warns(kcomp.KcompWarning, match="line 2: .*taking it as a comment"):
        kcomp.read_cnf(write(f"p cnf 1 0\n{line}\n"))


@pytest.mark.parametrize(
    "line",
    [
        *("Sunroof 0.25", "7 0.25", "7 0.25 0", "-Sunroof 3/4", "Sunroof,0.25", "Sunroof = 0.25", '"Sunroof" 0.25'),
        *("Sunroof 0,25", "7 0,25"),
        *("\u2212Sunroof 0.75  # most do without", "c p weight Sunroof 0.25 0", "# a note\nc another\nSunroof\t.25"),
    ],
)
def test_a_weights_file_takes_names(line, write):
    weights = kcomp.CNF(kcomp.read_cnf(CAR), weights=write(line, "weights")).weights
    assert weights == {7: Fraction(1, 4), -7: Fraction(3, 4)}


@pytest.mark.parametrize(
    "line", ["c p weights 7 0.7 0", "Cra 0.5", "Car", "Car 1,000", "7 1,000", "Car 0.3 0.7", "car half0"]
)
def test_no_line_of_a_weights_file_is_dropped(line, write):
    with pytest.raises(kcomp.FormatError, match="weights: line 2"):
        kcomp.count(kcomp.read_cnf(CAR), weights=write(f"Sunroof 0.5\n{line}\n", "weights"))


def test_weights_from_another_formula_match_by_name(write):
    other = write("c 1 b\nc 2 a\np cnf 2 0\nc p weight 1 5 0\nc p weight -1 7 0\n")
    assert kcomp.CNF([[1]], names=["a", "b"], weights=other).weights == {2: 5, -2: 7}


def test_hash_comments_and_minus_signs_work_in_every_text_file(cli, write):
    formula = write("c 1 c\nc 2 d\np cnf 2 1\n1 2 0\n")
    batch = write("# first\n\u22121 # not c\nc\n", "batch")
    assert cli("count", formula, "--assumptions", batch).lines == ["1", "2"]
    assert kcomp.build_order(kcomp.read_cnf(formula), write("d # top\nc\n", "order")).variables == [2, 1]
    assert kcomp.build_dtree(kcomp.read_cnf(formula), write("# one\ndtree 1\nL 0 # leaf\n", "t")).width == 1
    assert kcomp.load(write("# one\nnnf 1 0 2\nL \u22121 # leaf\n")).count([-1]) == 2


AWKWARD = [
    "T",
    "F",
    "Roof rack",
    "x1",
    "x2",
    "Größe",
    "3",
    "a\nb",
    " c",
    "#5",
    '"q"',
    "_x1_",
    "_u0041_",
    "clauses",
    "-",
]


@pytest.mark.parametrize("suffix", ["cnf", "kc", "dddmp", "json"])
def test_names_come_back(suffix, tmp_path):
    rng, path = random.Random(suffix), tmp_path / f"f.{suffix}"
    for size in [1, 2, 3, 4, 5] * 12:
        names = dict(zip(rng.sample(range(1, 6), size), rng.sample(AWKWARD, size), strict=True))
        cnf = kcomp.CNF([[1, -3]], 5, names=names)
        (cnf if suffix == "cnf" else kcomp.compile_obdd(cnf, rng.sample(range(1, 6), 5))).save(path)
        back = kcomp.compile_obdd(kcomp.read_cnf(path)) if suffix == "cnf" else kcomp.load(path)
        assert (back.names, back.count([-1, 3]), back.count([1, 3])) == (names, 0, 8)


def test_names_that_look_like_other_numbers_come_back(tmp_path):
    kcomp.compile_obdd(kcomp.CNF([[1]], names=["x2", "x1"])).save(tmp_path / "f.json")
    assert kcomp.load(tmp_path / "f.json").backbone(["x1"]) == [1, 2]


def test_dd_reads_a_file_with_awkward_names(tmp_path):
    dddmp = pytest.importorskip("dd.dddmp")
    kcomp.compile_obdd(kcomp.CNF([[1, 2, 3]], names=["T", "Roof rack", "é"])).save(tmp_path / "f.dddmp")
    bdd = dddmp.load(str(tmp_path / "f.dddmp"))
    assert [bdd.count(root) for root in bdd.roots] == [7]


def test_a_format_without_names_says_so(tmp_path):
    with pytest.warns(kcomp.KcompWarning, match="cannot hold names"):
        kcomp.compile_ddnnf(kcomp.read_cnf(CAR)).save(tmp_path / "f.nnf")


@pytest.mark.parametrize("version", ["V2_0", "V3_0"])
@pytest.mark.parametrize(("kind", "ascii"), [("bdd", True), ("bcdd", True), ("bcdd", False)])
def test_oxidds_files_give_its_function(kind, ascii, version, tmp_path):
    oxidd, rng, n = pytest.importorskip("oxidd"), random.Random(kind), 18
    for size in (0, 1, 3, 12, 25, 200):
        manager = getattr(getattr(oxidd, kind), f"{kind.upper()}Manager")(1 << 16, 1 << 10, 1)
        names = [f"v{v}" for v in range(1, n + 1)]
        variables = [manager.var(v) for v in manager.add_named_vars(names)]
        manager.set_var_order(rng.sample(range(n), n))
        cnf = kcomp.generate("random", n, clauses=size, seed=size)
        function = manager.true()
        for clause in cnf:
            a, b, c = (variables[lit - 1] if lit > 0 else ~variables[-lit - 1] for lit in clause)
            function &= a | b | c
        manager.export_dddmp(tmp_path / "f", [function], ascii=ascii, version=getattr(oxidd.util.DDDMPVersion, version))
        loaded = kcomp.load(tmp_path / "f")
        assert loaded.count() == function.sat_count(n)
        assert kcomp.verify_compiled(loaded, kcomp.CNF(cnf, names=names))


def test_every_cut_of_a_binary_diagram_is_refused(write):
    data = (CASES / "oxidd-binary.dddmp").read_bytes()
    for at in range(len(data) - 1):
        with pytest.raises(kcomp.FormatError):
            kcomp.load(write(data[:at]))


def test_dsharps_circuit_for_no_clauses_is_true(write):
    assert kcomp.load(write("nnf 0 0 3\n")).count() == 8


def test_false_in_d4s_format_has_no_unused_node(tmp_path):
    kcomp.compile_ddnnf(kcomp.CNF([[1], [-1]])).save(tmp_path / "f.d4")
    assert (tmp_path / "f.d4").read_text() == "f 1 0\n"


def test_a_version_2_file_opens_whole():
    """From the clause (b or c) with the multiplier 3, in a manager of a, b and c."""
    loaded = kcomp.load(DATA / "version-2-obdd.kc")
    assert (loaded.count(), loaded.names, loaded.projection, loaded.task) == (9, {2: "b", 3: "c"}, (2, 3), "mc")
