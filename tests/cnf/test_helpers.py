"""An encoding's gates are no variables of the user's."""

import pickle

import pytest
from places import DATA

import kcomp


def test_a_tautology_is_valid(cli):
    cli("generate", "expression", "a | !a", "-o", "f.cnf")
    for options in ([], ["--task", "mc"], ["--to", "obdd"]):
        assert cli("check", "f.cnf", "--valid", *options).out == "yes\n"
    assert cli("solve", "f.cnf", "--assume", "a", status=10).lines[1] == "v 1 0"


def test_negation_implicants_and_cardinality_see_no_gates():
    diagram = kcomp.compile_obdd(kcomp.parse_expression("(a & b) | (c & d)"))
    assert ((~diagram).count(), diagram.is_implicant(["a", "b"]), diagram.manager.variables) == (9, True, 4)
    assert kcomp.compile_ddnnf(kcomp.parse_expression("a & b")).min_cardinality() == 2


def test_the_clauses_of_an_expression_still_hold_its_gates():
    cnf = kcomp.parse_expression("a & b")
    assert (cnf.clauses, cnf.variables, cnf.names[3]) == ([[-3, 1], [-3, 2], [3, -1, -2], [3]], 3, "#1")
    assert (cnf.task, cnf.projection) == ("mc", (1, 2))
    assert list(kcomp.compile_ddnnf(kcomp.CNF(cnf.clauses, cnf.variables)).models()) == [[1, 2, 3]]


def test_gates_that_an_earlier_release_stored_are_helpers(write):
    pickled = pickle.loads((DATA / "release-0.1.0.pickle").read_bytes())["expression"]
    written = kcomp.read_cnf(write("c 1 a\nc 2 #1\np cnf 2 4\n-2 -1 0\n-2 1 0\n2 1 -1 0\n-2 0\n"))
    assert pickled == written == kcomp.parse_expression("a | !a")


def test_the_gates_of_two_expressions_never_meet():
    first = kcomp.compile_obdd(kcomp.parse_expression("a & b"))
    second = kcomp.compile_obdd(kcomp.parse_expression("!(c | b) | b"), manager=first.manager)
    assert ((first & second).count(), (first | second).count()) == (2, 6)


def test_another_compilers_circuit_is_checked_with_the_gates():
    cnf = kcomp.parse_expression("a ^ b")
    with pytest.warns(kcomp.KcompWarning, match="helper variables too"):
        assert kcomp.verify_compiled(kcomp.compile_ddnnf(kcomp.CNF(cnf.clauses)), cnf)


def test_a_long_parity_is_proved_and_a_wrong_one_is_not():
    text = " ^ ".join(f"v{v}" for v in range(24))
    circuit = kcomp.compile_ddnnf(kcomp.parse_expression(text))
    assert kcomp.verify_compiled(circuit, kcomp.parse_expression(text))
    assert kcomp.verify_compiled(circuit, kcomp.parse_expression(f"({text}) & (v0 | v1)")).status == "wrong"


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("a | FALSE", "a | false"),
        ("NOT a AND b Or True", "!a & b | true"),
        ("a /\\ b \\/ c", "a & b | c"),
        ("\u00aca \u2227 b \u2228 \u22a5 \u2192 c \u2194 \u2212a \u2295 \u22a4", "!a & b | 0 -> c <-> !a ^ 1"),
        ("a implies b IFF c # so they say\n& d", "a -> b <-> c & d"),
    ],
)
def test_each_spelling_of_an_expression_means_the_same(text, meaning):
    assert kcomp.parse_expression(text) == kcomp.parse_expression(meaning)


@pytest.mark.parametrize(
    ("variables", "names"), [("b a", "b a"), ("ba", "b a"), ("rain", "rain a"), (["TRUE"], "TRUE a")]
)
def test_declared_variables_come_first(variables, names):
    cnf = kcomp.parse_expression("a & rain" if variables == "rain" else "a & TRUE", variables)
    assert [cnf.names[variable] for variable in cnf.projection] == names.split()
