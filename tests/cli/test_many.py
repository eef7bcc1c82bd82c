"""Many files in one call."""

import csv
import gzip
import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from formulas import dimacs, formulas, hard_to_compile
from oracles import any_nnf_table, cnf_table, models_of
from places import DATA, KCOMP

import kcomp

HARD = dimacs(hard_to_compile(), 160)


def put(path, contents):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(contents if isinstance(contents, bytes) else contents.encode())


def free(variables):
    return f"p cnf {variables} 0\n"


def rows(printed):
    return [json.loads(line) for line in printed.lines]


def summary(folder="out"):
    with Path(folder, "summary.csv").open(newline="") as table:
        return list(csv.DictReader(table))


def stamps(folder="out"):
    return {str(path.relative_to(folder)): path.stat().st_ino for path in Path(folder).rglob("*.kc")}


def test_each_file_gets_its_own_circuit_count_and_proof(cli):
    cases = {f"in/{'deep/' * (i % 3)}{i:02}.cnf": case for i, case in enumerate(formulas(5, 30, most=8))}
    for path, case in cases.items():
        put(path, dimacs(*case))
    put("in/notes.txt", "no formula")
    put("in/._00.cnf", b"\0")
    counts = [(path, str(len(models_of(cnf_table(*case), case[1])))) for path, case in sorted(cases.items())]
    cli("compile", "in", "-o", "out", "--format", "nnf", "--jobs", 2)
    for path, case in cases.items():
        assert any_nnf_table(Path("out", path[3:]).with_suffix(".nnf").read_text()) == cnf_table(*case)
    assert [(row["file"], row["count"]) for row in summary()] == counts
    assert cli("count", "in").lines == [f"{path}: {count}" for path, count in counts]
    assert [(row["file"], row["count"]) for row in rows(cli("info", "in", "--json"))] == counts
    assert [row["status"] for row in rows(cli("verify", "out", "in", "--json"))] == ["proved"] * len(cases)


def test_a_bad_or_slow_file_costs_only_itself(cli):
    for name, text in {"a": HARD, "b": "p cnf 1 1\n1 x 0\n", "c": free(3)}.items():
        put(f"in/{name}.cnf", text)
    printed = cli("compile", "in", "gone.cnf", "-o", "out", "--timeout", 0.5, "--jobs", 1, status=3)
    assert [(row["status"], row["count"]) for row in summary()] == [
        *[("timeout", ""), ("error", "")],
        *[("ok", "8"), ("error", "")],
    ]
    assert ("in/b.cnf: line 2" in printed.err, "1 of 4 files done" in printed.err) == (True, True)
    assert list(stamps()) == ["c.kc"]
    assert rows(cli("count", "in/a.cnf", "in/c.cnf", "--memory", "5M", "--json", status=3))[0]["status"] == "memory"


def test_only_what_has_changed_is_done_again(cli):
    for name in "abcd":
        put(f"in/{name}.cnf", free(2))
    cli("compile", "in", "-o", "out")
    before = stamps()
    for name in before:
        os.link(f"out/{name}", f"{name}.held")  # so that no new file takes its inode
    assert "4 skipped" in cli("compile", "./in", "-o", "out/", "--timeout", 9, "--jobs", 1).err
    put("in/a.cnf", free(3))
    put("out/b.kc", "damaged")
    os.unlink("out/c.kc")
    cli("compile", "in", "-o", "out")
    assert [name for name, own in stamps().items() if own == before[name]] == ["d.kc"]
    assert [kcomp.load(f"out/{name}.kc").count() for name in "abcd"] == [8, 4, 4, 4]
    assert "skipped" not in cli("compile", "in", "-o", "out", "--to", "obdd").err
    assert "skipped" not in cli("compile", "in", "-o", "out").err
    assert isinstance(kcomp.load("out/d.kc"), kcomp.DDNNF)


def test_a_change_to_any_file_that_was_read_counts(cli):
    put("in/main.uvl", "imports\n  part\nfeatures\n  A\n    mandatory\n      part.B\n")
    put("in/f.cnf", free(1))
    for more, weight, counts in (("", "0.5", ["1", "1"]), ("    optional\n      C\n", "3", ["2", "5"])):
        put("in/part.uvl", f"features\n  B\n{more}")
        put("w.txt", f"c p weight 1 {weight} 0\nc p weight -1 {'0.5' if weight == '0.5' else 2} 0\n")
        by_import = rows(cli("count", "in/main.uvl", "-o", "a", "--json"))
        weighted = rows(cli("count", "in/f.cnf", "--weights", "w.txt", "-o", "b", "--json"))
        assert [row["count"] for row in by_import + weighted] == counts


def test_a_failure_leaves_an_output_only_if_that_is_still_right(cli):
    put("in/a.cnf", free(2))
    cli("compile", "in", "-o", "out")
    cli("compile", "in", "-o", "out", "--dtree", "misspelt", status=2)
    assert "1 skipped" in cli("compile", "in", "-o", "out").err
    put("in/a.cnf", "p cnf x")
    cli("compile", "in", "-o", "out", status=2)
    assert stamps() == {}


def test_no_two_inputs_share_an_output_in_one_call_or_in_several(cli):
    paths = ["a/x.cnf", "a/x.dimacs", "a/x.cnf.gz", "a/X.cnf", "b/x.cnf", "b/a/x.cnf", "c/x.cnf", "d/y.cnf"]
    for variables, path in enumerate(paths, 1):
        put(path, gzip.compress(free(variables).encode()) if path.endswith("gz") else free(variables))
    outputs = {}
    for words in (["c"], ["a", "b", "a/x.cnf", "d/y.cnf"], ["b", "c"]):
        for row in rows(cli("compile", *words, "-o", "out", "--json")):
            assert outputs.setdefault(row["file"], row["output"]) == row["output"]
    assert [kcomp.load(outputs[path]).variables for path in paths] == list(range(1, 9))
    assert (outputs["c/x.cnf"], outputs["d/y.cnf"]) == ("out/x.kc", "out/d/y.kc")
    assert "8 of 8" in cli("verify", "out", "a", "b", "c", "d").err


def test_nothing_of_the_users_is_written_over(cli):
    put("in/a.cnf", text := "p cnf 2 1\n1 2 0\n")
    for _ in range(2):
        assert len(cli("compile", "in", "-o", "in", "--format", "cnf").lines) == 1
    assert Path("in/a.cnf").read_text() == text
    assert "another command" in cli("count", "in", "-o", "in", status=2).err
    put("mine/summary.csv", "mine")
    assert "not from an earlier batch" in cli("compile", "in", "-o", "mine", status=2).err
    assert "need a folder" in cli("compile", "in", "-o", "mine/summary.csv", status=2).err
    assert "nothing to count" in cli("count", "mine", status=2).err
    for words in (["-"], ["--weights", "-"], ["--weights", "/dev/stdin"], ["--competition"]):
        cli("count", "in", *words, status=2)


def test_verify_finds_a_wrong_circuit_and_a_missing_one(cli):
    for name in "ab":
        put(f"in/{name}.cnf", "p cnf 2 1\n1 0\n")
    cli("compile", "in", "-o", "out")
    put("in/a.cnf", "p cnf 2 1\n2 0\n")
    assert [row["status"] for row in rows(cli("verify", "out", "in", "--json", status=1))] == ["wrong", "proved"]
    assert len(cli("verify", "out/a.kc", "out/b.kc", "in/b.cnf").lines) == 2
    put("in/c.cnf", free(1))
    assert "no compiled file is for in/c.cnf" in cli("verify", "out", "in", status=2).err


def workers_of(process):
    deadline = time.monotonic() + 30
    while not (found := Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return list(map(int, found))


def test_a_crash_costs_one_file(cli):
    put("in/a.cnf", HARD)
    put("in/b.cnf", free(2))
    process = subprocess.Popen([KCOMP, "compile", "in", "-o", "out", "--jobs", "1"], stdout=subprocess.DEVNULL)
    worker = workers_of(process)[0]
    assert "another kcomp is writing" in cli("compile", "in", "-o", "out", status=2).err
    os.kill(worker, signal.SIGKILL)
    assert (process.wait(30), [row["status"] for row in summary()]) == (70, ["error", "ok"])


def test_sigterm_keeps_the_rows_and_the_states_so_far(cli):
    put("in/a.cnf", free(2))
    put("in/b.cnf", HARD)
    words = ["compile", "in", "-o", "out", "--jobs", "1", "--checkpoint", "states", "--progress"]
    with subprocess.Popen([KCOMP, *words], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        assert any("1 of 2 files" in line for line in process.stderr)
        time.sleep(0.5)
        process.terminate()
        assert (process.wait(30), [row["file"] for row in summary()]) == (143, ["in/a.cnf"])
    assert [name[:5] for name in os.listdir("states")] == ["b.cnf"]
    assert "1 skipped" in cli(*words, "--timeout", 0.5, status=3).err


def test_a_cluster_gets_the_files_and_returns_the_circuits(cli, cluster):
    put("in/a/x.cnf", free(1))
    put("in/bad.cnf", "p cnf x")
    put("w.txt", "c p weight 1 3 0\nc p weight -1 2 0\n")
    printed = cli(
        "compile", "in", "-o", "out", "--weights", "w.txt", "--scheduler", cluster.scheduler.address, status=2
    )
    assert (kcomp.load("out/a/x.kc").count(), "error: in/bad.cnf: line 1" in printed.err) == (5, True)


def test_python_gets_the_same_rows(cli):
    put("in/=a.cnf", free(2))
    put("-b.cnf", "p cnf x")
    seen = []
    found = kcomp.run_files("count", [Path("in"), "-b.cnf"], "out", assume=[-1], progress=seen.append, exact=False)
    assert [(row["status"], row.get("count")) for row in found] == [("ok", "2"), ("error", None)]
    assert (seen[0].stage, summary()[1]["file"]) == ("0 of 2 files", "'-b.cnf")
    for bad in ({"no_such": 1}, {"timeout": "soon"}, {"weights": {1: 2}}, {"jobs": 0}):
        with pytest.raises(kcomp.UsageError):
            kcomp.run_files("count", "in", **bad)


def test_the_first_journal_format_opens_and_a_foreign_line_is_refused(cli):
    put("suite/either.cnf", free(2))
    os.mkdir("out")
    shutil.copy(DATA / "batch-journal-1.jsonl", "out/files.jsonl")
    with open("out/files.jsonl", "a") as journal:
        journal.write('\n{"cut sh')
    assert cli("compile", "suite", "-o", "out").lines[0].endswith("out/either.kc")
    put("out/files.jsonl", Path("out/files.jsonl").read_text().replace('"output": "either.kc', '"output": "../x'))
    assert "files.jsonl: line" in cli("compile", "suite", "-o", "out", status=2).err
