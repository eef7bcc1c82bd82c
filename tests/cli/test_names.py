"""Names are printed whole, and whatever is printed reads back as the same literals."""

import json
import os
import random
import subprocess

import pytest
from places import DATA, KCOMP

import kcomp

CASES = DATA / "cases"
AWKWARD = [
    *("a", "b", "a b", "a b 0", "-a", "--a", "+a", "-O2", "O2", "-", "a -b", "No garage", "No", "two  spaces"),
    *("0", "1", "2", "-1", "007", "2019", "1.0", "1e3", "\uff11", "\u2212a", "\u2013 dash", "2 floors"),
    *("name:a", "name:-a", "name:1", "name:", "number:1", "number:2", "none", "c", "w", "#1", "Room #2", "# note"),
    *('"', '"a"', '"a b"', "it's", "'a'", "x'", 'say "hi"', "back\\slash", "end\\", "\\u000a", "a,b", "-a,b", ","),
    *("", " ", " a", "a ", "tab\there", "two\nlines", "\r", "\0", "\x1b[2J", "\u2028", "\xa0", "\ufeff", "{a}", "a=b"),
    *("Gr\xf6\xdfe", "\u65e5\u672c", "\U0001f600", "\ud800", "\U000e0001"),
]


def named(seed):
    """A formula with one model, over awkward names, of which some are repeated or missing."""
    rng = random.Random(seed)
    total = rng.choice([1, 2, 3, 8, 40])
    pool = AWKWARD if seed % 2 else AWKWARD[(start := rng.randrange(len(AWKWARD) - 5)) : start + 6]
    names = {variable: rng.choice(pool) for variable in range(1, total + 1) if variable == 1 or rng.random() < 0.9}
    model = [rng.choice((variable, -variable)) for variable in range(1, total + 1)]
    return kcomp.CNF([[literal] for literal in model], total, names=names), model


def has_own_name(cnf, variable):
    names, name = list(cnf.names.values()), cnf.names.get(variable)
    return names.count(name) == 1 and f"name:{name}" not in names


def read_back(cnf, text):
    """The literals that a text stands for, as the one assignment that agrees with them."""
    return kcomp.CNF([], cnf.variables, names=cnf.names).backbone(text)


@pytest.mark.parametrize("seed", range(300))
def test_a_printed_model_reads_back(seed, cli, write):
    cnf, model = named(seed)
    cnf.save("f.cnf")
    (line,) = cli("models", "f.cnf", "--names").out.split("\n")[:-1]
    (labels,) = json.loads(cli("models", "f.cnf", "--names", "--json").out)["models"]
    assert read_back(cnf, line) == read_back(cnf, labels) == model
    assert cli("count", "f.cnf", "--assume", line).out == "1\n"
    assert cli("count", "f.cnf", "--assumptions", write(f"{line}\n{line} #again\n", "sets")).out == "1\n1\n"
    for variable, label in enumerate(labels, 1):
        if has_own_name(cnf, variable):
            assert cnf.names[variable] in label


@pytest.mark.parametrize("seed", range(100))
def test_printed_lists_of_names_read_back(seed, cli):
    cnf, model = named(seed)
    cnf.save("f.cnf")
    lines = dict(line.split(":", 1) for line in cli("features", "f.cnf").out.split("\n")[:-1])
    report = json.loads(cli("features", "f.cnf", "--json").out)
    for key, sign in (("core", 1), ("dead", -1)):
        variables, text = [abs(literal) for literal in model if sign * literal > 0], lines[key].strip()
        assert read_back(cnf, report[key]) == ([] if text == "none" else read_back(cnf, text)) == variables
    verdict = cli("explain", "f.cnf", f"--assume={-model[0]}").out.split("\n")[0]
    assert read_back(cnf, verdict.removeprefix("no model has ").removesuffix(", because of:")) == [-model[0]]
    rows = [line.split("\t") for line in cli("marginals", "f.cnf").out.split("\n")[:-1]]
    assert len(rows) == len(model)
    for variable in cnf.names:
        if has_own_name(cnf, variable):
            assert read_back(cnf, rows[variable - 1][4]) == [variable]


@pytest.mark.parametrize("command", ["models", "sample", "best", "cover", "solve", "explain", "check --valid"])
def test_no_command_cuts_a_name(command, cli):
    status = {"solve": 10, "explain": 1, "check --valid": 1}.get(command, 0)
    words = [*command.split(), CASES / "names-cut.uvl", "--names", "--assume", "No garage"]
    assert '"No garage" "-Double garage"' in cli(*words, status=status).out
    assert '"No garage", "-Double garage"' in cli(*words, "--json", status=status).out


def test_a_leading_dash_is_told_from_negation(cli):
    lines = cli("models", CASES / "names-leading-dash.uvl", "--names").lines
    assert sorted(lines) == ["CC -name:-O2 -name:-g 0", "CC -name:-O2 name:-g 0", "CC name:-O2 name:-g 0"]


def test_what_the_terminal_cannot_show_reads_back(tmp_path):
    (cnf := kcomp.CNF([[1], [-2]], names=["\u65e5\u672c", "Gr\xf6\xdfe"])).save(tmp_path / "f.cnf")
    command, ascii_only = [KCOMP, "models", tmp_path / "f.cnf", "--names"], os.environ | {"PYTHONIOENCODING": "ascii"}
    assert read_back(cnf, subprocess.check_output(command, env=ascii_only).decode("ascii")) == [1, -2]


def test_a_networks_explanation_reads_back_as_evidence(cli):
    names = [name for name in AWKWARD if "\ud800" not in name]
    network = kcomp.Network({name: [name + "!", name] for name in names}, [([name], [0.25, 0.75]) for name in names])
    network.compile().save("n.kc")
    (line,) = (line for line in cli("infer", "n.kc", "--mpe").out.split("\n") if line.startswith("mpe: "))
    assert {own[name] for name, own in network.infer(line.removeprefix("mpe: ")).marginals.items()} == {1}
