"""CSV in, and CSV out."""

import csv
import io
import json
import math

import pytest
from places import ROOT

import kcomp
from kcomp.base import limits

ALARM = ROOT / "examples" / "alarm.bif"
ODD = """network n {}
variable A { type discrete [5] { None, NA, =1+1, "a,b", 01 }; }
variable -B { type discrete [2] { true, false }; }
probability (A) { table 0.1 0.2 0.3 0.4 0; }
probability (-B) { table 0.25 0.75; }
"""


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize(
    "data",
    [
        b"John,Mary\ncalls,calls\n,\ncalls,\n",
        b'\xef\xbb\xbf"John";"Mary"\r\n"calls";"calls"\r\n;\r\ncalls;\r\n\r\n',
        "John\tMary\r\ncalls\tcalls\r\n\t\r\ncalls\t".encode("utf-16"),
        b"sep=|\nJohn|Mary\ncalls|calls\n|\ncalls|\n",
        b"\n,John, Mary,,\r0, calls , calls,,\r1,,,,\r2,'calls, ,,\r",
    ],
)
def test_cases_are_read_as_spreadsheets_save_them(data, write, cli):
    rows = rows_of(cli("infer", ALARM, "--cases", write(data)).out)
    assert [float(row["Burglary=yes"]) for row in rows] == pytest.approx([0.284172, 0.001, 0.0162837], abs=1e-6)
    assert [10 ** float(row["log10"]) for row in rows] == pytest.approx([0.0020841, 1, 0.052139], abs=1e-6)


def test_an_empty_line_under_one_column_is_a_case(write, cli):
    assert [row["John"] for row in rows_of(cli("infer", ALARM, "--cases", write("John\n\ncalls\n")).out)] == [
        "",
        "calls",
    ]


def test_text_stays_text(write, cli):
    cases = write('id,A,-B\n=cmd(),None,TRUE\n"two\nlines",NA,\n-7,=1+1,\n@x,"a,b",\n007,01,\n', "cases.csv")
    result = cli("infer", write(ODD), "--cases", cases, "--keep", "id", "--mpe")
    rows = rows_of(result.out)
    assert [row["id"] for row in rows] == ["'=cmd()", "two\nlines", "-7", "'@x", "007"]
    assert [row["mpe A"] for row in rows] == ["None", "NA", "'=1+1", "a,b", ""]
    assert [10 ** float(row["log10"]) for row in rows] == pytest.approx([0.025, 0.2, 0.3, 0.4, 0])
    assert (rows[0]["'-B=true"], rows[3]["A=a,b"], rows[4]["A=NA"]) == ("1", "1", "")
    assert "line 7: the evidence is impossible" in result.err


def test_json_and_python_give_the_same_cases(write, cli):
    network, cases = write(ODD), write("A\nNA\n01\n", "cases.csv")
    cli("infer", network, "--cases", cases, "--json", "--query", "A", "--evidence=-B=true", "-o", "out.json")
    possible, impossible = json.loads((cases.parent / "out.json").read_text())["cases"]
    assert (possible["log10"], impossible) == (pytest.approx(math.log10(0.05)), {"log10": None, "marginals": None})
    found = kcomp.read_network(network).infer_cases(cases, query="A")
    assert [own.marginals for own in found] == [possible["marginals"], {}]


def test_a_data_frame_is_a_list_of_cases():
    frame = pytest.importorskip("pandas").DataFrame({"A": [1, None, 0], "id": [7, 8, 9]})
    found = kcomp.Network({"A": [0, 1]}, {"A": [0.9, 0.1]}).infer_cases(frame, keep="id")
    assert [10**own.log10 for own in found] == pytest.approx([0.1, 1, 0.9])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: the file is empty"),
        ("John,Marry\n", "line 1: there is no variable 'Marry'; did you mean 'Mary'?"),
        ("John,John\n", "line 1: the column 'John' comes twice"),
        ("John,,Mary\n", "line 1: a column has no title"),
        ("John,Mary\ncalls,calls\ncalls,maybe\n", "line 3: Mary has no state 'maybe'"),
        ("John,Mary\ncalls\n", "line 2: this row has 1 cells"),
        ("John,Mary\ncalls,,calls\n", "line 2: this row has 3 cells"),
        ('John,Mary\n\n"calls,calls\n', "line 3: this is not valid CSV"),
    ],
)
def test_a_bad_file_is_refused_before_anything_is_written(text, cause, write, cli, tmp_path):
    assert cause in cli("infer", ALARM, "--cases", write(text), "-o", "out.csv", status=2).err
    assert not (tmp_path / "out.csv").exists()


def test_the_cases_are_not_written_over_and_evidence_does_not_override_them(write, cli):
    cases = write("John\ncalls\n")
    cli("infer", ALARM, "--cases", cases, "-o", cases, status=2)
    assert "both --evidence and" in cli("infer", ALARM, "--cases", cases, "--evidence", "John=quiet", status=2).err
    assert cases.read_text() == "John\ncalls\n"


def test_progress_is_reported():
    shares = []
    with limits.limited(progress=lambda phase, done: phase == "answering cases" and shares.append(done)):
        kcomp.read_network(ALARM).infer_cases([{}] * 32)
    assert sorted(set(shares)) == [0, 0.25, 0.5, 0.75]


def test_an_empty_evidence_file_gets_a_warning(cli, write):
    assert "observes nothing" in cli("infer", ROOT / "examples" / "alarm.bif", "--evidence", write("", "e.txt")).err
