"""No flag is dropped, and no file destroyed."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from places import KCOMP, ROOT


@pytest.fixture
def car(cli):
    shutil.copy(ROOT / "examples" / "car.cnf", "car.cnf")
    cli("compile", "car.cnf", "-o", "car.kc")


def test_repeated_flags_all_count(car, cli, write):
    assert cli("count", "car.cnf", "--project", "Petrol", "--project", "Manual").out == "4\n"
    cli("convert", "car.kc", "a.kc", "--forget", "Petrol", "--forget", "Manual")
    cli("convert", "car.kc", "b.kc", "--forget", "Petrol Manual")
    cli("equivalent", "a.kc", "b.kc")
    cli("check", write("p cnf 2 2\n1 0\n2 0\n"), "--implicant", "1", "--implicant", "2")
    weights = [word for name in ("Car", "Sunroof") for word in ("--weights", write(f"{name} 0.5", name))]
    assert cli("count", "car.kc", *weights).out == "13.5\n"
    assert cli("count", "car.kc", "--assumptions", write("1", "a"), "--assumptions", write("-1", "b")).lines == [
        "54",
        "0",
    ]
    assert "technique" in cli("count", "car.cnf", "--without", "care", "--without", "lifting", status=2).err
    rows = json.loads(cli("compare", "car.cnf", "--solver", "dp", "--solver", "dpll", "--json").out)["rows"]
    assert [row["configuration"] for row in rows] == ["solve:dp", "solve:dpll"]
    assert "-n is given twice; taking 1" in cli("sample", "car.kc", "-n", 5, "-n", 1).err


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        ("count car.kc --dtree nonsense", "--dtree"),
        ("count car.kc --jobs 2", "--jobs"),
        ("count car.kc --builder top-down", "--builder"),
        ("count car.kc --root 1", "--root"),
        ("count car.cnf --trust", "--trust"),
        ("count car.cnf --names", "--names"),
        ("count car.cnf --to obdd --branching dtree", "--branching"),
        ("count car.cnf --task mc --project 1", "--project"),
        ("compile car.cnf --format nnf", "--format"),
        ("models car.kc --index 0 --limit 2", "--limit"),
        ("models car.kc --weights absent", "--weights"),
        ("draw car.cnf --to dtree --assume 1", "--assume"),
        ("draw car.kc --json", "--json"),
        ("order car.cnf --project 1", "--project"),
        ("generate expression a --seed 1", "--seed"),
    ],
)
def test_a_flag_without_effect_is_named(words, flag, car, cli):
    err = cli(*words.split()).err
    assert (err.startswith(f"warning: {flag} "), "has no effect" in err) == (True, True)


@pytest.mark.parametrize(
    "words",
    [
        "count car.cnf --dtree mcs --seed 1 --jobs 2 --cache 1M --without lifting --exact --timeout 50 --json",
        "compile car.cnf --builder bottom-up --order dtree --dtree mcs -o out --format kc",
        "check car.kc --consistent --assume 1 --json",
        "entails car.kc Car --names",
        "sample car.kc -n 2 --seed 3 --names",
        "marginals car.kc --names --exact",
        "verify car.kc car.cnf --names --by name",
        "shims bin --force",
    ],
)
def test_a_flag_with_effect_gets_no_warning(words, car, cli):
    assert cli(*words.split()).err == ""


def test_an_empty_answer_or_a_new_encoding_is_said(car, cli, write):
    assert "there are no assumptions" in cli("count", "car.kc", "--assumptions", write("# none\n")).err
    assert "none is best" in cli("best", "car.kc", "--assume", "-Car").err
    assert "no copy of the clauses" in cli("convert", "car.cnf", "b.cnf").err


@pytest.mark.parametrize(
    "words",
    [
        "compile car.cnf -o car.cnf",
        "compile car.cnf -o ./link.cnf",
        "compile car.cnf -o hard.cnf",
        "convert car.kc car.kc --minimize",
        "compile car.cnf --weights extra -o extra --format kc",
        "compile car.cnf --order order -o order --format kc",
        "draw car.cnf -o car.cnf --format dot",
        "dtree car.cnf -o car.cnf",
        "order car.cnf -o car.cnf",
    ],
)
def test_no_command_writes_over_its_input(words, car, cli, write):
    os.symlink("car.cnf", "link.cnf")
    os.link("car.cnf", "hard.cnf")
    write("Car 0.5", "extra")
    write("1 2", "order")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert "would destroy an input" in cli(*words.split(), status=2).err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_an_input_on_standard_input_is_protected_too(car):
    with open("car.cnf") as formula:
        assert subprocess.run([KCOMP, "compile", "-", "-o", "car.cnf"], stdin=formula).returncode == 2


def test_a_read_only_file_is_kept(car, cli):
    os.chmod("car.kc", 0o444)
    assert "read-only" in cli("compile", "car.cnf", "-o", "car.kc", status=2).err


@pytest.mark.parametrize("output", ["/dev/stdout", "/dev/fd/1", "log"])
def test_a_log_that_is_being_appended_to_is_kept(output, write, tmp_path):
    log = write("earlier\n", "log")
    with log.open("a") as stream:
        command = [KCOMP, "compile", write("p cnf 1 1\n1 0\n"), "--format", "nnf", "-o", output]
        subprocess.run(command, stdout=stream, stderr=subprocess.DEVNULL, check=True, cwd=tmp_path)
    assert log.read_text() == "earlier\nnnf 1 0 1\nL 1\n"


@pytest.mark.parametrize("task", ["", "{}", '{"folder": ".", "proof": "mine"}'])
def test_a_trial_run_by_hand_removes_nothing(task, write, tmp_path):
    mine = write("precious", "mine")
    command = [sys.executable, "-m", "kcomp.experiments.trial"]
    result = subprocess.run(command, input=task, text=True, cwd=tmp_path, capture_output=True, start_new_session=True)
    assert (result.returncode, mine.read_text()) == (2, "precious")


def test_a_report_replaces_only_an_earlier_report(car, cli, write):
    page = write("my site", "index.html")
    assert "not from an earlier comparison" in cli("compare", "car.cnf", "-o", ".", status=2).err
    assert page.read_text() == "my site"


def test_a_shim_that_was_edited_is_kept(cli):
    cli("shims", ".")
    cli("shims", ".")
    Path("d4").write_text(Path("d4").read_text().replace("exec", "ulimit -v 99999999\nexec"))
    cli("shims", ".", status=2)
