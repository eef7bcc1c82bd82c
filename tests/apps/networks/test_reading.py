"""BIF, UAI, evidence, and other libraries' networks."""

import gzip
import random

import pytest
from networks import bif_text, flat, joint, marginals, random_network, uai_text
from places import ROOT, SHARED, answers

import kcomp

ALARM = ROOT / "examples" / "alarm.bif"
HEAD = "network n {}\nvariable A { type discrete [2] {a, b}; }\nvariable B { type discrete [2] {x, y}; }\n"
PRIOR = "probability (A) { table 0.25, 0.75; }\n"
UAI = "MARKOV\n2\n2 3\n1\n2 0 1\n6\n1 2 3\n4 5 6\n"


def test_random_files_read_as_they_were_made(write):
    generator = random.Random(0)
    for turn in range(150):
        states, tables = random_network(generator, turn % 2)
        weights = joint(states, tables)
        if any(weights.values()):
            expected = flat(marginals(states, weights))
            numbered = kcomp.read_network(write(gzip.compress(uai_text(states, tables).encode()))).infer()
            assert list(flat(numbered.marginals).values()) == pytest.approx(list(expected.values()))
        if turn % 2:
            named = kcomp.read_network(write(bif_text(generator, states, tables))).infer()
            assert flat(named.marginals) == pytest.approx(expected)


def test_what_other_writers_add_to_bif_is_read(write):
    text = """/* variable Gone { } */ network "my net" { property "a; {b}"; property url = http://x/y; }
    variable "Big dog" { //2 values
      type discrete[3] { "in, doors" "(0-5]" property }; property position = (1, 2) ;
    };
    variable Light{type discrete[2]{very bright, (dim)};}
    probability ( "Big dog" ) { table .2 .3 5e-1 ; }
    probability ( "Light" "Big dog" ) { default 0.5, 0.5; ("(0-5]") 1, 0; property note; }
    """
    assert flat(kcomp.read_network(write(text)).infer().marginals) == pytest.approx(
        flat(
            {
                "Big dog": {"in, doors": 0.2, "(0-5]": 0.3, "property": 0.5},
                "Light": {"very bright": 0.65, "(dim)": 0.35},
            }
        )
    )


def test_rows_that_sum_roughly_to_one_are_scaled(write):
    found = kcomp.read_network(write(HEAD + PRIOR + "probability (B|A) { (a) 0.33 0.66; (b) 1 0; }")).infer()
    assert (found.log10, found.marginals["A"]["a"]) == (0, pytest.approx(0.25))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "empty"),
        ("\n<?xml?>", 2, "XMLBIF"),
        ("p cnf 1 0", 1, "expected a network in BIF or UAI"),
        ("network n {}", 1, "states in all"),
        (HEAD + PRIOR, 3, "B has no probability block"),
        (HEAD + PRIOR + PRIOR, 5, "A has a second"),
        (HEAD + HEAD, 5, "declared twice"),
        (HEAD + PRIOR + "probability (B|A) {\n(a) 1, 0;\n}", 5, r"wrong size: it lacks the row \(b\)"),
        (HEAD + PRIOR + "probability (B|A) {\n(a) 1, 0;\n(b) 1, 0, 0;}", 7, "wrong size: 3 entries, not 2"),
        (HEAD + PRIOR + "probability (B|A) {\ntable 1, 0;}", 6, "wrong size: 2 entries, not 4"),
        (HEAD + PRIOR + "probability (B|A) {\n(a) 1, 0;\n(a) 1, 0;}", 7, "twice"),
        (HEAD + PRIOR + "probability (B|A) {\n(a) 1, 0;\n(c) 1, 0;}", 7, "A has no state 'c'"),
        (HEAD + PRIOR + "probability (B|A) {\n(a) 1, 0\n(b) 1, 0;}", 6, "parents|no state|expected a row"),
        (HEAD + PRIOR + "probability (B|A) {\n(a) 1, 0;\n(b) 0.5, 0.1;}", 7, r"B given \(b\) sum to 0.6"),
        (HEAD + PRIOR + "probability (B|A) {\n(a) 1, 0;\n(b) 1.5, -0.5;}", 7, "negative"),
        (HEAD + PRIOR + "probability (B|A) {\n(a) 1, 0;\n(b) nan, 1;}", 7, "expected a number"),
        (HEAD + PRIOR + "probability (B|A) {\n(a) 1, 1e-999;\n(b) 0, 1;}", 6, "beyond the range"),
        (HEAD + PRIOR + "probability (B|a) {}", 5, "did you mean 'A'"),
        (HEAD + PRIOR + "probability (B|A) {\n(a) 1, 0;", 5, "not closed"),
        (HEAD + "probability (A|B) {default 1 0;}\nprobability (B|A) {default 1 0;}", 4, "cycle: A <- B <- A"),
        (HEAD + "/* open", 4, "never closed"),
        (HEAD + "node C {}", 4, "found 'node'"),
        (HEAD.replace("[2] {x", "[3] {x"), 3, "declares 3 states, and names 2"),
        (HEAD.replace("x, y", "x, x"), 3, "twice"),
        (HEAD.replace("discrete [2] {x, y}", "continuous"), 3, "expected `type discrete"),
        (UAI.replace("\n6\n", "\n5\n"), 6, "wrong size: its scope needs 6 entries, not 5"),
        (UAI[:-3], 8, "ends before"),
        (UAI + "7", 9, "after the last table"),
        (UAI.replace("2 0 1", "2 0 2"), 5, "from 0 to 1"),
        (UAI.replace("2 0 1", "2 1 1"), 5, "twice"),
        (UAI.replace("4 5", "4 inf"), 8, "expected a number"),
        (UAI.replace("2 3\n1", "2 0\n1", 1), 3, "from 1 to"),
        ("MARKOV 3 4000 4000 4000 1\n3 0 1 2", 2, "more entries than the limit"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_cause(text, line, cause, write):
    with pytest.raises(kcomp.FormatError, match=cause) as caught:
        kcomp.read_network(write(text, "net"))
    assert (caught.value.line, caught.value.file[-3:]) == (line, "net")


@pytest.mark.parametrize("text", ["1 1 2", "1\n1 1 2\n", "1=2", "# seen\n 1 = '2' # note\n", "\ufeff1=2\r\n"])
def test_evidence_files_of_each_kind_agree(text, write):
    found = kcomp.read_network(write(UAI)).infer(write(text, "evidence"))
    assert found.marginals["0"] == pytest.approx({"0": 1 / 3, "1": 2 / 3})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 5 0", "line 1: an observed variable must be from 0 to 4"),
        ("1\n0 2", "line 2: the state of variable 0"),
        ("2\n0 1\n", "ends before"),
        ("2\n1 0 0\n0\n", "has 2 cases"),
        ("John=calls\njohn=calls", "line 2: there is no variable 'john'; did you mean 'John'"),
        ("John=rings", "line 1: John has no state 'rings': its states are calls, quiet"),
        ("John=calls\nJohn=quiet", "line 2: the evidence is impossible: it has both"),
        ("John calls", "line 1: expected name=state"),
    ],
)
def test_bad_evidence_is_refused_with_its_cause(text, cause, write, cli):
    assert cause in cli("infer", ALARM, "--evidence", write(text, "evidence"), status=2).err


def test_evidence_that_is_no_file_and_no_pair_is_refused(cli):
    assert "is no file" in cli("infer", ALARM, "--evidence", "absent.evid", status=2).err


@pytest.mark.parametrize("row", answers(SHARED / "networks", lambda row: row["file"][:3] in "ala hai and pig wat pat"))
def test_marginals_are_pyagrums_from_the_file_and_from_its_network(row, write):
    pyagrum = pytest.importorskip("pyagrum")
    theirs = pyagrum.loadBN(str(write(gzip.decompress(row["path"].read_bytes()), "net.bif")))
    engine = pyagrum.LazyPropagation(theirs)
    engine.setEvidence(dict(pair.split("=") for pair in row["evidence"].split()))
    for network in (kcomp.read_network(row["path"]), kcomp.Network.from_pyagrum(theirs)):
        for name, shares in network.infer(row["evidence"]).marginals.items():
            assert list(shares.values()) == pytest.approx(engine.posterior(name).tolist(), abs=1e-5)


def test_a_markov_field_of_pyagrum_is_taken():
    field = pytest.importorskip("pyagrum.markov_random_field").fastMRF("A{a|b}--B{x|y|z};B--C")
    field.factor({"A", "B"})[{"A": "a"}] = [1, 2, 0]
    field.factor({"A", "B"})[{"A": "b"}] = [0, 0, 7]
    field.factor({"B", "C"}).fillWith(1)
    assert kcomp.Network.from_pyagrum(field).infer().marginals["B"] == pytest.approx({"x": 0.1, "y": 0.2, "z": 0.7})


def test_networks_of_pgmpy_are_taken_whatever_the_order_of_their_states(write):
    models, factors = (pytest.importorskip(f"pgmpy.{name}") for name in ("models", "factors.discrete"))
    text = ALARM.read_text().replace("(rings) 0.9, 0.1;\n  (silent) 0.05, 0.95;", "table 0.9, 0.05, 0.1, 0.95;")
    bayesian = pytest.importorskip("pgmpy.readwrite").BIFReader(str(write(text))).get_model()
    expected = flat(kcomp.read_network(ALARM).infer("John=calls").marginals)
    for network in (kcomp.Network.from_pgmpy(bayesian), kcomp.read_network(write(text))):
        assert flat(network.infer("John=calls").marginals) == pytest.approx(expected)
    markov = getattr(models, "DiscreteMarkovNetwork", models.MarkovNetwork)([("A", 1)])
    markov.add_factors(
        factors.DiscreteFactor(["A"], [2], [1, 3], state_names={"A": ["a", "b"]}),
        factors.DiscreteFactor([1, "A"], [2, 2], [1, 2, 0, 5], state_names={"A": ["b", "a"], 1: [0, 1]}),
    )
    assert kcomp.Network.from_pgmpy(markov).infer({1: 0})[:2] == (
        pytest.approx(0.69897),
        {"A": pytest.approx({"a": 0.4, "b": 0.6}), "1": {"0": 1, "1": 0}},
    )
    with pytest.raises(kcomp.UsageError, match="A has no table"):
        kcomp.Network.from_pgmpy(models.DiscreteBayesianNetwork([("A", "B")]))


@pytest.mark.parametrize(
    ("table", "cause"),
    [((["A"], [1, 2, 3]), "wrong size"), ((["B"], [1]), "no variable"), ((["A"], [1, -1]), "negative"), (3, "pair")],
)
def test_a_bad_table_is_refused(table, cause):
    with pytest.raises(kcomp.UsageError, match=cause):
        kcomp.Network({"A": ["a", "b"]}, [table])
