"""Netlists against simulation and published answers."""

import json
import random

import pytest
from netlists import WRITERS, bench, blif, circuits, rows
from oracles import checked_nnf_table
from places import ROOT, SHARED, answers

import kcomp
from kcomp.apps.netlists import each_signal
from kcomp.base.scheduler import GaveUpError

COUNTER = ROOT / "examples" / "counter.bench"


@pytest.fixture(params=["diagrams", "one by one"])
def method(request, monkeypatch):
    def give_up(*_):
        raise GaveUpError

    if request.param == "one by one":
        monkeypatch.setattr(each_signal, "built", give_up)


@pytest.mark.parametrize("format", WRITERS)
def test_outputs_and_states_are_those_of_simulation(format, method, write, quiet):
    depths = set()
    for circuit in circuits(0, 60, starts=(0,) if format == "bench" else (0, 0, 1, None)):
        netlist = kcomp.read_netlist(write(WRITERS[format](circuit)))
        counts = map(sum, zip(*(circuit.step(own)[0] for own in rows(circuit.variables)), strict=True))
        assert kcomp.outputs(netlist) == [(f"y{v}", count) for v, count in enumerate(counts)]
        assert kcomp.reach(netlist) == circuit.reach()
        depths.add(circuit.reach()[1])
    assert {0, 1, 2, 3} <= depths


@pytest.mark.parametrize("format", WRITERS)
def test_one_output_is_a_formula(format, cli, write):
    for circuit in circuits(1, 15):
        cli("compile", write(WRITERS[format](circuit)), "--output", "y0", "-o", path := write("", "y0.nnf"))
        table = sum(circuit.step(own[::-1])[0][0] << row for row, own in enumerate(rows(circuit.variables)))
        assert checked_nnf_table(path.read_text()) == table


def test_differences_are_found_at_just_the_functions_that_have_them(method, write):
    rng, verdicts = random.Random(2), set()
    for circuit in circuits(2, 80, starts=(0,)):
        other = circuit._replace(ands=[[a ^ (rng.random() < 0.15), b] for a, b in circuit.ands])
        names = [f"y{v}" for v in range(len(circuit.outputs))]
        names += [f"next(s{2 * v + 2})" for v in range(circuit.inputs, circuit.variables)]

        def differing(values, pair=(circuit, other), names=names):
            first, second = (sum(own.step(values), ()) for own in pair)
            return {name for name, a, b in zip(names, first, second, strict=True) if a != b}

        found = kcomp.differences(write(blif(circuit), "a"), write(bench(other), "b"))
        assert set(found) == set().union(*map(differing, rows(circuit.variables)))
        assert all(name in differing([own > 0 for own in model]) for name, model in found.items())
        verdicts.add(bool(found))
    assert verdicts == {False, True}


@pytest.mark.parametrize("row", answers(SHARED / "gates" / "netlists"))
def test_public_netlists_have_their_answers(row):
    netlist = kcomp.read_netlist(row["path"])
    sizes = [len(own) for own in (netlist.inputs, netlist.outputs, netlist.latches)]
    assert sizes == [int(row[key]) for key in ("inputs", "outputs", "latches")]
    assert not row["ones"] or sum(count for _, count in kcomp.outputs(netlist)) == int(row["ones"])
    assert not row["states"] or kcomp.reach(netlist) == (int(row["states"]), int(row["depth"]))


def test_the_commands_answer_in_json(cli, write):
    counts = [{"name": "wraps", "count": "2"}, {"name": "busy", "count": "6"}]
    assert json.loads(cli("outputs", COUNTER, "--json").out)["outputs"] == counts
    assert json.loads(cli("reach", COUNTER, "--json").out) == {"states": "3", "depth": 2}
    broken = write(COUNTER.read_text().replace("wraps = AND", "wraps = OR"))
    found = json.loads(cli("equivalent", COUNTER, broken, "--json", status=1).out)
    assert [own["name"] for own in found["outputs"] if not own["equivalent"]] == ["wraps"]
    assert cli("equivalent", COUNTER, broken, "--output", "busy").out == "yes\n"


def test_signals_match_by_name_unless_told_otherwise(write):
    first = write("INPUT(a)\nINPUT(b)\nOUTPUT(y)\nOUTPUT(z)\ny = BUFF(a)\nz = XOR(a, b)\n", "first")
    second = write("INPUT(b)\nINPUT(a)\nOUTPUT(z)\nOUTPUT(y)\ny = BUFF(a)\nz = XOR(a, b)\n", "second")
    assert (kcomp.differences(first, second), set(kcomp.differences(first, second, by="number"))) == ({}, {"y", "z"})
    with pytest.raises(kcomp.UsageError, match="has the outputs"):
        kcomp.differences(first, write(first.read_text().replace("z", "w")))


def test_one_of_several_outputs_must_be_chosen(cli):
    assert "--output NAME" in cli("count", COUNTER, status=2).err
    assert "no outputs named 'idle'" in cli("count", COUNTER, "--output", "idle", status=2).err
    assert cli("count", COUNTER, "--output", "busy", "--assume", "enable -low").out == "1\n"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("aag 3 2 0 1 1\n2\n4\n6\n", 4, "cut short"),
        ("aag 3 2 0 1 1\n2\n4\n6\n6 2 8\n", 5, "past the header"),
        ("aag 3 1 0 1 1\n2\n6\n6 2 4\n", 4, "never defined"),
        ("aag 2 1 0 1 1\n2\n4\n4 2 5\n", 4, "depends on itself"),
        ("aag 1 1 0 1 0\n3\n2\n", 2, "even literal"),
        ("aag 1 0 1 0 0\n2 3 3\n", 2, "a latch starts"),
        ("aag 1 1 0 1 0\n2\n2\ni1 x\n", 4, "one name"),
        (b"aig 3 2 0 1 1\n6\n\x02", 3, "damaged or cut short"),
        (b"aig 99999999999 99999999999 0 0 0\n", 1, "the limit"),
        (".model m\n.inputs a\n.subckt f a=a\n", 3, "flatten"),
        (".inputs a\n.outputs y\n.names a y\n1 1\n0 0\n", 5, "does both"),
        (".inputs a\n.outputs y\n.names a y\n11 1\n", 4, "a row"),
        (".inputs a\n.outputs y\n.end\n", 2, "never defined"),
        (".inputs a\n.names a\n.end\n", 2, "defined already"),
        ("INPUT(a)\ny = MAJ(a, a, a)\n", 2, "not supported"),
        ("INPUT(a)\ny = NOT(a, a)\n", 2, "needs 1"),
        ("INPUT(a)\ny = AND(a, a\n", 2, "expected"),
        ("OUTPUT(y)\ny = NOT(z)\nz = NOT(y)\n", 2, "no latch between"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(text, line, cause, write):
    with pytest.raises(kcomp.FormatError, match=cause) as error:
        kcomp.read_netlist(write(text))
    assert error.value.line == line
