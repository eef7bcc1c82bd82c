"""The tables and plots of a comparison, as a paper needs them."""

import csv
import importlib.util
import itertools
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from browser import in_browser
from formulas import dimacs, hard_to_compile
from places import ROOT

import kcomp
from kcomp.experiments import report, tables

LONG = "a_family_with_a_very_long_name/instance_number_0001_of_many.cnf"
# For each file, the seconds and edges under two configurations. None is a miss.
FIGURES = {
    "one.cnf": [(1, 0), (4, 0)],
    "twin.cnf": [(1, 0), (4, 0)],
    "two.cnf": [(8, 10), (2, 40)],
    LONG: [None, (3, 7)],
}


def write_report(folder, second="obdd", **changes):
    rows = []
    for file, own in FIGURES.items():
        for name, figures in zip(("ddnnf", second), own, strict=True):
            seconds, edges = figures or (10, None)
            row = dict.fromkeys(tables.COLUMNS) | {"file": file, "configuration": name, "representation": "ddnnf"}
            row |= {"status": "ok" if figures else "timeout", "edges": edges, "timeout": 10.0, "repeats": 1, "width": 3}
            row |= {"seconds": float(seconds), "wall_seconds": seconds + 1.0, "cpu_seconds": seconds + 0.5}
            rows.append(row | {"version": "kcomp 1"} | (changes if name == second else {}))
    tables.write_tables(folder, rows)
    report.write_page(folder, rows)
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_report(tmp_path_factory.mktemp("report"))


def cells(path, part=0):
    lines = path.read_text().split("\n\n")[part].splitlines()
    return [line[2:-2].split(" | ") for line in lines[:1] + lines[2:]]


def test_the_best_on_each_file_is_bold(folder):
    times = [["**1.0000**", "4.0000"]] * 2 + [["8.0000", "**2.0000**"], ["timeout", "**3.0000**"]]
    assert [line[1:] for line in cells(folder / "time.md")] == [["ddnnf", "obdd"], *times]
    assert [line[1:] for line in cells(folder / "size.md")[2:4]] == [["**0**", "**0**"], ["**10**", "40"]]
    assert r"two.cnf & 8.0000 & \textbf{2.0000} \\" in (folder / "time.tex").read_text()


def test_the_summary_marks_the_best_and_ends_with_the_virtual_best(folder):
    titles, *lines = cells(folder / "results.md", 1)
    columns = dict(zip(titles, zip(*lines, strict=True), strict=True))
    assert columns["configuration"] == ("ddnnf", "obdd", "virtual best")
    assert columns["finished"] == ("3 of 4", "**4 of 4**", "4 of 4")
    assert columns["PAR-2"] == ("7.5000", "**3.2500**", "1.7500")
    assert columns["seconds"] == ("**2.0000**", f"{32 ** (1 / 3):.4f}", f"{2 ** (1 / 3):.4f}")
    assert columns["CPU seconds"][0] == f"**{(1.5 * 1.5 * 8.5) ** (1 / 3):.4f}**"


def test_seconds_are_the_work_alone_even_beside_another_program(tmp_path):
    write_report(tmp_path, version="other")
    with (tmp_path / "summary.csv").open() as table:
        first = next(csv.DictReader(table))
    assert [float(first[key]) for key in ("seconds", "wall_seconds")] == pytest.approx([2, 36 ** (1 / 3)])
    for part in (0, 1):
        assert {"seconds", "wall seconds"} & set(cells(tmp_path / "results.md", part)[0]) == {"wall seconds"}
    assert "Wall seconds for each file" in (tmp_path / "time.md").read_text()


def test_a_mark_names_every_run_there_and_a_miss_of_the_baseline(folder):
    titles = [use[0].text for use in ElementTree.parse(folder / "size.svg").iterfind(".//{*}use") if len(use)]
    assert "one.cnf: obdd, 0 edges\ntwin.cnf: obdd, 0 edges" in titles
    assert f"{LONG}: obdd, 7 edges; the baseline ddnnf did not finish: timeout" in titles
    assert "one.cnf, twin.cnf" in (folder / "size.svg").read_text()


def test_no_label_is_cut_or_overlaps_and_names_stay_in_view_on_a_phone(tmp_path):
    write_report(tmp_path, "ddnnf:hypergraph:dtree --without backbone,choices,factoring,lookahead")
    script = """
      const box = own => (({left, right, top, bottom}) => [left, right, top, bottom])(own.getBoundingClientRect());
      for (const own of document.querySelectorAll(".scroll")) own.scrollLeft = 9999;
      const plots = [...document.querySelectorAll("svg")].map(own => [own, ...own.querySelectorAll("text")].map(box));
      return [plots, [...document.querySelectorAll("td.file, td.configuration")].map(box)];
    """
    plots, names = in_browser(tmp_path / "index.html", script, tmp_path, width=360)
    assert all(0 <= left < right <= 240 for left, right, _, _ in names)
    for frame, *texts in plots:
        assert all(frame[i] - 1 <= own[i] and own[i + 1] <= frame[i + 1] + 1 for own in texts for i in (0, 2))
        for a, b in itertools.combinations(texts, 2):
            assert any(min(a[i + 1], b[i + 1]) - max(a[i], b[i]) < 2 for i in (0, 2))
    assert LONG in re.sub(r"<title>[^<]*|<[^>]*>|\s", "", (tmp_path / "size.svg").read_text())


def test_an_ablation_runs_beside_the_whole(cli):
    kcomp.generate("random", 40, density=2).save("f.cnf")
    cli("compare", "f.cnf", "--to", "ddnnf", "--without", "factoring", "--config", "count --without tables,dense")
    with open("comparison/results.csv") as table:
        rows = {row["configuration"]: row for row in csv.DictReader(table)}
    for name, without in (("ddnnf", []), ("ddnnf --without factoring", ["factoring"])):
        assert int(rows[name]["edges"]) == kcomp.compile_ddnnf(kcomp.read_cnf("f.cnf"), without=without).edges
    assert rows["ddnnf"]["edges"] != rows["ddnnf --without factoring"]["edges"]
    assert rows["count --without dense,tables"]["agrees"] == "True"
    for bad in ("ddnnf --without nothing", "solve --without dense"):
        cli("compare", "f.cnf", "--config", bad, status=2)


def test_cpu_time_leaves_out_waiting(write):
    ours, theirs = kcomp.compare(write("p cnf 1 0\n"), None, ["count", "slow=sh -c 'sleep 1; echo 2' {input}"])
    assert (ours["cpu_seconds"] > 0, theirs["cpu_seconds"] < 0.5, theirs["wall_seconds"] >= 1) == (True, True, True)


@pytest.mark.parametrize(
    ("help", "flags"),
    [
        ("-dDNNF, -no-dDNNF", "-dDNNF IN -out=OUT"),
        ("-m [ --method ] arg  --dump-ddnnf arg", "-i IN -m ddnnf-compiler --dump-ddnnf OUT"),
        ("-i [ --input ] arg  --dump-file arg", "-i IN --dump-file OUT"),
    ],
)
def test_each_d4_gets_its_own_flags(help, flags, write, tmp_path, monkeypatch):
    script = f"""[ "$1" = --help ] && echo "{help}" && exit 1; echo "$@" > {tmp_path}/words; echo 's UNSATISFIABLE'"""
    write(f"#!/bin/sh\n{script}\n", "d4").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    (row,) = kcomp.compare(write("p cnf 1 2\n1 0\n-1 0\n"), None, ["d4"])
    words = re.sub(r"/\S*in\.cnf", "IN", re.sub(r"/\S*\.nnf", "OUT", Path(tmp_path, "words").read_text()))
    assert (row["count"], words.strip()) == ("0", flags)


def test_the_real_d4_and_sharpsat_td_agree_with_us(write):
    if not importlib.util.find_spec("aspmc"):
        pytest.skip("aspmc, which holds both programs, is not installed")
    plain = "p cnf 5 2\n1 2 0\n-1 3 4 0\n"
    texts = plain, plain + "c p weight 1 0.25 0\nc p weight -1 0.5 0\n", "p cnf 1 2\n1 0\n-1 0\n"
    rows = kcomp.compare([write(text, f"{i}.cnf") for i, text in enumerate(texts)], None, ["d4", "sharpsat-td"], jobs=2)
    assert [float(row["count"]) for row in rows] == [20, 20, 20, 7, 0, 0]
    larger = kcomp.compare([ROOT / "examples" / "car.cnf", write(dimacs(hard_to_compile(25), 25))], None, ["d4"])
    assert [row["verified"] for row in rows[::2] + larger] == ["proved"] * 5
