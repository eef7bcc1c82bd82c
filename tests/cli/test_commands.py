import io
import json
import shutil
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest
from oracles import checked_nnf_table, cnf_table, models_of, satisfies
from places import ROOT

import kcomp
from kcomp.cli.parser import COMMANDS

CAR = ROOT / "examples" / "car.cnf"
CLAUSES = kcomp.read_cnf(CAR).clauses
MODELS = models_of(cnf_table(CLAUSES, 11), 11)


def parsed(lines):
    assert all(line.split()[-1] == "0" for line in lines)
    return [tuple(map(int, line.split()[:-1])) for line in lines]


@pytest.fixture(params=["cnf", "ddnnf", "obdd"])
def car(request, cli):
    """The same formula as a CNF, and compiled to each form."""
    if request.param == "cnf":
        return CAR
    facts = json.loads(cli("compile", CAR, "--to", request.param, "-o", "car.kc", "--json").out)
    assert all(isinstance(facts[key], int | float) for key in ("nodes", "edges", "width", "seconds"))
    return "car.kc"


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(command, cli):
    assert f"usage: kcomp {command}" in cli(command, "--help").out
    assert command in cli("--help").out


def test_count(car, cli, write):
    agreeing = sum(2 in model and -7 in model for model in MODELS)
    assert cli("count", car).out == f"{len(MODELS)}\n"
    assert cli("count", car, "--assume", "2 -Sunroof").out == f"{agreeing}\n"
    assert json.loads(cli("count", car, "--assume", "-Sunroof", "--assume", "2", "--json").out)["count"] == str(
        agreeing
    )
    assert cli("count", car, "--variables", 12).out == f"{2 * len(MODELS)}\n"
    batch = write("2 -7 0\nc note\n0\nPetrol Diesel\n", "batch.txt")
    assert cli("count", car, "--assumptions", batch).lines == [str(agreeing), str(len(MODELS)), "0"]
    assert "batch.txt: line 2" in cli("count", car, "--assumptions", write("1\nWings\n", "batch.txt"), status=2).err


def test_new_weights_need_no_new_compilation(car, cli, write):
    weights = write("c p weight 1 0.125 0\nc p weight -1 5 0\n", "weights.txt")
    assert float(cli("count", car, "--weights", weights).out) == len(MODELS) / 8
    assert cli("count", car, "--weights", weights, "--exact").out == f"{Fraction(len(MODELS), 8)}\n"
    assert cli("count", car, "--weights", weights, "--task", "mc").out == f"{len(MODELS)}\n"


@pytest.mark.parametrize(
    ("text", "flags", "lines"),
    [
        ("p cnf 2 1\n1 2 0\n", [], "SATISFIABLE|mc|log10-estimate 0.477121254719662|arb int 3"),
        ("p cnf 1 2\n1 0\n-1 0\n", [], "UNSATISFIABLE|mc|log10-estimate -inf|arb int 0"),
        ("p cnf 1 1\nw 1 0\n1 0\n", ["--exact"], "SATISFIABLE|wmc|log10-estimate -inf|arb frac 0"),
        ("p cnf 1 1\nw 1 0.01\n1 0\n", [], "SATISFIABLE|wmc|log10-estimate -2|double prec-sci 1e-2"),
        ("p cnf 1 0\nc weights -11 1\n", ["--exact"], "SATISFIABLE|wmc|neglog10-estimate 1|arb frac -10"),
        ("p cnf 2 1\n1 2 0\n", ["--project", ""], "SATISFIABLE|pmc|log10-estimate 0|arb int 1"),
    ],
)
def test_competition_output(text, flags, lines, cli, write):
    starts = ("s", "c s type", "c s", "c s exact")
    expected = [f"{start} {rest}" for start, rest in zip(starts, lines.split("|"), strict=True)]
    assert cli("count", write(text), "--competition", *flags).lines == expected


def test_models_samples_and_best(car, cli):
    listed = parsed(cli("models", car).lines)
    assert sorted(listed) == MODELS
    assert parsed(cli("models", car, "--index", 5).lines) == listed[5:6]
    assert json.loads(cli("models", car, "--limit", 3, "--json").out)["models"] == [list(m) for m in listed[:3]]
    assert sum(2 ** (11 - len(cube)) for cube in parsed(cli("models", car, "--partial").lines)) == len(MODELS)
    samples = parsed(cli("sample", car, "-n", 20, "--seed", 3, "--assume", "Electric").lines)
    assert [sample in MODELS and 4 in sample for sample in samples] == [True] * 20
    best = cli("best", car, "--names", "--assume", "Diesel Manual").out.split()
    assert [word for word in best if word[0] != "-"] == ["Car", "Diesel", "Manual", "TowBar", "0"]


def test_marginals(car, cli):
    facts = json.loads(cli("marginals", car, "--assume", "Electric", "--json").out)
    models = [model for model in MODELS if 4 in model]
    count = sum(7 in model for model in models)
    assert facts["variables"][6] == {"variable": 7, "name": "Sunroof", "count": str(count), "probability": 1 / 3}
    assert (facts["always_true"], facts["never_true"]) == ([1, 4, 6], [2, 3, 5, 9])
    assert cli("marginals", car).lines[0].split() == ["1", str(len(MODELS)), "1", "always", "Car"]


def test_checks_give_a_status_and_a_counter_model(car, cli, write):
    assert cli("entails", car, "-Autopilot -Manual").out == "yes\n"
    (model,) = parsed(cli("entails", car, "-Sunroof", status=1).lines[1:])
    assert (model in MODELS, 7 in model) == (True, True)
    cli("check", car)
    cli("check", car, "--assume", "Electric Manual", status=1)
    cli("check", car, "--implicant", " ".join(map(str, MODELS[0])))
    assert parsed(cli("check", car, "--valid", status=1).lines[1:])[0] not in MODELS
    cli("equivalent", car, CAR)
    cli("verify", car, CAR)
    looser = write(CAR.read_text().replace("-3 9 0", "-3 9 10 0"))
    for command in ("equivalent", "verify"):
        model = json.loads(cli(command, car, looser, "--json", status=1).out)["counter_model"]
        assert not satisfies(model, CLAUSES)


def test_convert(car, cli):
    cli("convert", car, "out.nnf", "--smooth", "--assume", "Electric")
    assert checked_nnf_table(Path("out.nnf").read_text(), smooth=True) == cnf_table([*CLAUSES, [4]], 11)
    for name in ("out.d4", "out.dddmp", "out.json", "out.cnf", "out.kc"):
        cli("convert", car, name)
        total = ["--variables", 11] * name.endswith("d4")
        assert cli("count", name, *total).out == f"{len(MODELS)}\n"
    cli("convert", car, "out.kc", "--to", "ddnnf", "--forget", "Diesel")
    assert "cannot count" in cli("count", "out.kc", status=2).err
    cli("convert", car, "out.kc", "--order", "natural")
    assert json.loads(cli("info", "out.kc", "--json").out)["order"] == list(range(1, 12))


def test_solve(car, cli, write):
    status, values = cli("solve", car, "--assume", "Diesel", status=10).lines
    assert (status, values[:2]) == ("s SATISFIABLE", "v ")
    assert satisfies(parsed([values[2:]])[0], [*CLAUSES, [3]])
    assert cli("solve", car, "--assume", "Diesel -TowBar", status=20).out == "s UNSATISFIABLE\n"
    assert cli("solve", write("p cnf 1 2\n1 0 -1 0"), "--solver", "gsat", "--flips", 9, status=3).out == "s UNKNOWN\n"


def test_dtrees_and_orders_feed_the_compilers(cli):
    facts = json.loads(cli("dtree", CAR, "--method", "mcs", "-o", "car.dtree", "--json").out)
    assert json.loads(cli("compile", CAR, "--dtree", "car.dtree", "--json").out)["width"] == facts["width"]
    order = json.loads(cli("order", CAR, "--method", "force", "-o", "car.order", "--json").out)
    summary = json.loads(cli("compile", CAR, "--order", "car.order", "-o", "car.kc", "--json").out)
    assert (summary["cutwidth"], kcomp.load("car.kc").order) == (order["cutwidth"], order["variables"])


def test_a_dash_is_standard_input_or_output(cli, monkeypatch):
    def piped(*words, text):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        return cli(*words).out

    circuit = piped("compile", "-", "-o", "-", text=cli("generate", "queens", 6).out)
    assert piped("count", "-", text=circuit) == "4\n"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["count", "absent.cnf"], "absent.cnf: No such file"),
        (["count", "."], "nothing to count"),
        (["count", CAR, "--assume", "12"], "no variable 12"),
        (["count", CAR, "--variables", "3"], "cannot be 3"),
        (["count", CAR, "--memory", "lots"], "memory must be"),
        (["count", CAR, "--timeout", "nan"], "timeout must be"),
        (["count", CAR, "--jobs", "0"], "jobs must be"),
        (["count", CAR, "--without", "care"], "technique"),
        (["count", CAR, "--dtree", "minfil"], "neither a file nor one of"),
        (["models", CAR, "--limit", "-1"], "limit must be"),
        (["compile", CAR, "-o", "car.xyz"], "give a suffix"),
        (["compile", CAR, "-o", "absent/car.kc"], "No such directory"),
        (["compile", CAR, "-o", "car.nnf", "--project", "1 2"], "cannot hold a projection"),
        (["compile", CAR, "--to", "ddnnf", "--order", "force"], "for OBDDs"),
        (["draw", CAR, "--max-nodes", "5"], "too many to read"),
        (["compare", CAR, "--config", "zdd"], "must be one of"),
    ],
)
def test_bad_usage_is_status_2_with_its_cause(words, cause, cli):
    result = cli(*words, status=2)
    assert (result.out, result.err[:7]) == ("", "error: ")
    assert cause in result.err


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
@pytest.mark.parametrize("form", ["ddnnf", "obdd", "dtree"])
def test_names_stay_text_in_pictures(form, cli, write):
    name = '<script>"x"&lt;\\N]; é'
    cli("draw", write(f"c 1 {name}\nc 2 b\np cnf 2 2\n1 2 0\n1 -2 0\n"), "--to", form, "-o", "x.svg")
    texts = [element.text for element in ElementTree.parse("x.svg").findall(".//{*}text")]
    assert any(name in text for text in texts)


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_jupyter_gets_a_picture_or_the_reason_for_none():
    assert "<svg" in kcomp.compile_obdd(kcomp.read_cnf(CAR))._repr_mimebundle_()["image/svg+xml"]
    large = kcomp.compile_obdd(kcomp.CNF([range(1, 2000)]))
    assert large._repr_svg_() is None
    assert "too many to read" in large._repr_mimebundle_()["text/plain"]


def test_a_summary_a_header_and_info_give_one_size(cli, tmp_path):
    for seed in range(3):
        cli("generate", "random", 45, "--density", 2, "--seed", seed, "-o", "f.cnf")
        made = json.loads(cli("compile", "f.cnf", "-o", "f.nnf", "--json").out)
        read = json.loads(cli("info", "f.nnf", "--json").out)
        header = (tmp_path / "f.nnf").read_text().split()[1:3]
        assert [made["nodes"], made["edges"]] == [read["nodes"], read["edges"]] == list(map(int, header))
