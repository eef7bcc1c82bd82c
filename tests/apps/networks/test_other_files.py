"""Saving networks, and reading the formats that go through pyAgrum."""

import itertools
import random
import warnings

import numpy as np
import pytest
from networks import flat, random_network
from places import DATA, ROOT

import kcomp
from kcomp.apps.networks import agrum_files

ALARM = kcomp.read_network(ROOT / "examples" / "alarm.bif")
SAMPLES = {suffix: (DATA / "networks" / f"wet.{suffix}").read_text() for suffix in ("net", "xmlbif", "xdsl")}
WET = {"yes": 0.2 * 0.3 * 0.99 + 0.2 * 0.7 * 0.9 + 0.8 * 0.3 * 0.6 + 0.8 * 0.7 * 0.05}


def by_child(network):
    return {scope[-1]: (scope, entries.tolist()) for scope, entries in network.tables}


def test_tables_rebuild_the_network_and_are_copies():
    (scope, entries), before = ALARM.tables[2], ALARM.infer()
    assert (scope, entries[0, 1, 0]) == (["Burglary", "Earthquake", "Alarm"], 0.94)
    entries[:] = 0
    assert kcomp.Network(ALARM.states, ALARM.tables).infer() == before
    with pytest.raises(kcomp.UsageError, match="only a circuit"):
        _ = kcomp.Network.from_circuit(kcomp.compile_ddnnf(ALARM)).tables


def test_what_is_saved_reads_back_with_every_digit(tmp_path, quiet):
    generator = random.Random(6)
    for turn in range(80):
        network = kcomp.Network(*random_network(generator, is_bayesian := turn % 2))
        with pytest.warns(kcomp.KcompWarning, match="no names"):
            network.save(tmp_path / "n.uai.gz")
        numbered = kcomp.read_network(tmp_path / "n.uai.gz")
        places = {name: str(place) for place, name in enumerate(network.states)}
        expected = [([places[name] for name in scope], own.ravel().tolist()) for scope, own in network.tables]
        assert sorted((scope, own.ravel().tolist()) for scope, own in numbered.tables) == sorted(expected)
        if is_bayesian:
            network.save(tmp_path / "n.bif")
            again = kcomp.read_network(tmp_path / "n.bif")
            assert (again.states, by_child(again)) == (network.states, by_child(network))
            network.save(tmp_path / "n.kc")
            assert flat(kcomp.read_network(tmp_path / "n.kc").infer().marginals) == pytest.approx(
                flat(again.infer().marginals)
            )


def test_awkward_names_survive_bif(tmp_path):
    names = ["property", "a b", "x,y", "(1)", "a|b", "//c", "/*", "{;}", "table", "é", " pad "]
    tables = [([names[0]], np.full(len(names), 1 / len(names)))]
    tables += [(list(pair), np.eye(len(names))) for pair in itertools.pairwise(names)]
    (network := kcomp.Network(dict.fromkeys(names, names), tables)).save(tmp_path / "n.bif")
    again = kcomp.read_network(tmp_path / "n.bif")
    assert (again.states, by_child(again)) == (network.states, by_child(network))


@pytest.mark.parametrize(
    ("states", "tables", "cause"),
    [
        (["x", "y"], [(["A"], [1, 2])], "does not sum to 1"),
        (["x", "y"], [], "not exactly one table"),
        (['"', "y"], [(["A"], [1, 0])], "cannot hold the name"),
    ],
)
def test_what_bif_cannot_hold_is_refused_and_nothing_is_lost(write, states, tables, cause):
    path = write("kept", "n.bif")
    with pytest.raises(kcomp.UsageError, match=cause):
        kcomp.Network({"A": states}, tables).save(path)
    assert path.read_text() == "kept"


def test_other_libraries_read_what_is_saved(tmp_path):
    ALARM.save(tmp_path / "n.bif")
    theirs = pytest.importorskip("pyagrum").loadBN(str(tmp_path / "n.bif"))
    assert flat(kcomp.Network.from_pyagrum(theirs).infer().marginals) == pytest.approx(flat(ALARM.infer().marginals))


@pytest.mark.parametrize("suffix", SAMPLES)
def test_each_format_has_its_first_parent_change_slowest(suffix, write, cli, quiet):
    pytest.importorskip("pyagrum")
    path = write(SAMPLES[suffix].replace("\n", "\r\n").encode("utf-16"), "no suffix")
    network = kcomp.read_network(path)
    assert network.infer().marginals["Wet"]["yes"] == pytest.approx(WET["yes"], 1e-14)
    assert network.infer("Rain=yes Sprinkler=off").marginals["Wet"]["yes"] == pytest.approx(0.9, 1e-14)
    assert cli("count", path, "--task", "mc").out.split()[-1] == "8"


@pytest.mark.parametrize("suffix", ["net", "bifxml", "xdsl"])
def test_what_pyagrum_writes_is_read_as_it_meant(suffix, tmp_path):
    pyagrum = pytest.importorskip("pyagrum")
    pyagrum.initRandom(1)
    theirs = pyagrum.fastBN("A[3]->C[4]<-B[2];A->D[2]<-C;B->D")
    pyagrum.saveBN(theirs, str(path := tmp_path / f"n.{suffix}"))
    with warnings.catch_warnings(action="ignore", category=kcomp.KcompWarning):
        found = kcomp.read_network(path).infer("D=1")
    assert flat(found.marginals) == pytest.approx(flat(kcomp.Network.from_pyagrum(theirs).infer("D=1").marginals), 1e-4)


def test_the_faulty_comment_that_pyagrum_once_wrote_is_skipped(write):
    pytest.importorskip("pyagrum")
    comment = "<!- OUTCOME are not used in pyAgrum BIFXML (see fast property) but are kept for compatibility->"
    network = kcomp.read_network(write(SAMPLES["xmlbif"].replace("</NAME><OUT", f"</NAME>{comment}<OUT"), "n.xmlbif"))
    assert network.infer().marginals["Wet"]["yes"] == pytest.approx(WET["yes"], 1e-14)


@pytest.mark.parametrize(
    ("suffix", "old", "new", "cause"),
    [
        ("net", "0.05 0.95", "0.05", "line 13: .*Not enough data"),
        ("net", "0.05 0.95", "0.05 x", "line 13: .*Syntax error"),
        ("net", "0.05 0.95", "0.5 0.95", "line 11: row 3 of Wet sums to 1.45"),
        ("net", "potential (Rain) { data = (0.2 0.8); }", "", "line 3: row 0 of Rain sums to 0"),
        ("xmlbif", "0.05 0.95", "0.05 x", "line 16: expected a number"),
        ("xmlbif", "0.05 0.95", "0.05", "line 14: the table of Wet has 7 entries, not 8"),
        ("xmlbif", "<GIVEN>Rain", "<GIVEN>Snow", "line 14: there is no variable 'Snow'"),
        ("xmlbif", '"nature"><NAME>Rain', '"decision"><NAME>Rain', "line 9: only chance"),
        ("xmlbif", "<NAME>Rain", "<NAME>&rain;", "line 9: not well-formed"),
        ("xdsl", "</nodes>", '<noisymax id="N"/></nodes>', "line 11: .* a noisymax node"),
        ("xdsl", "</smile>", "", "not well-formed"),
        ("xdsl", "</nodes>", "</nodes>" + "<a>" * 200, "deeper than the limit"),
    ],
)
def test_a_fault_is_refused_with_its_line(write, suffix, old, new, cause):
    pytest.importorskip("pyagrum")
    assert old in SAMPLES[suffix]
    with pytest.raises(kcomp.FormatError, match=cause):
        kcomp.read_network(write(SAMPLES[suffix].replace(old, new), f"n.{suffix}"))


def test_an_entry_that_single_precision_loses_gets_a_warning(write):
    pytest.importorskip("pyagrum")
    with pytest.warns(kcomp.KcompWarning, match="line 9: .* single precision"):
        kcomp.read_network(write(SAMPLES["net"].replace("0.2 0.8", "1e-50 1"), "n.net"))


def test_without_pyagrum_the_extra_is_named(write, monkeypatch):
    monkeypatch.setattr(agrum_files, "find_spec", lambda _: None)
    with pytest.raises(kcomp.FormatError, match=r"Hugin network, which needs pyAgrum: pip install 'kcomp\[pyagrum\]'"):
        kcomp.read_network(write(SAMPLES["net"], "n.net"))
