"""Networks as pgmpy and pyAgrum write them."""

import random

import numpy as np
import pytest
from networks import flat, joint, marginals, random_network
from places import DATA

import kcomp

CASES = DATA / "cases"


def networks(bayesian, count=25):
    """With plain names, and at least two states, as every writer needs."""
    rng = random.Random(bayesian)
    while count:
        states, tables = random_network(rng, bayesian)
        states = {name: [f"s{at}" for at in range(len(own))] for name, own in states.items()}
        tables = [(scope, entries) for scope, entries in tables if scope]
        is_covered = {name for scope, _ in tables for name in scope} == set(states)
        is_simple = len({frozenset(scope) for scope, _ in tables}) == len(tables)
        if min(map(len, states.values())) > 1 and is_covered and is_simple and any(joint(states, tables).values()):
            count -= 1
            yield states, tables


def by_pgmpy(states, tables, bayesian, path):
    models = pytest.importorskip("pgmpy.models")
    from pgmpy.factors.discrete import DiscreteFactor, TabularCPD
    from pgmpy.readwrite import BIFWriter, UAIWriter

    markov = getattr(models, "DiscreteMarkovNetwork", None) or models.MarkovNetwork  # its name in pgmpy 1.0
    model = models.DiscreteBayesianNetwork() if bayesian else markov()
    model.add_nodes_from(states)
    for scope, entries in tables:
        *parents, child = scope
        if bayesian:
            model.add_edges_from((parent, child) for parent in parents)
            rows, own = entries.reshape(-1, entries.shape[-1]).T, {name: states[name] for name in scope}
            model.add_cpds(TabularCPD(child, len(rows), rows, parents or None, entries.shape[:-1] or None, own))
        else:
            model.add_edges_from((a, b) for a in scope for b in scope if a < b)
            model.add_factors(DiscreteFactor(scope, entries.shape, entries))
    path.write_text(str((BIFWriter if path.suffix == ".bif" else UAIWriter)(model)))
    return sorted(states, key=lambda name: (len(states[name]), name))


def by_pyagrum(states, tables, bayesian, path):
    gum = pytest.importorskip("pyagrum")
    model = gum.BayesNet() if bayesian else gum.MarkovRandomField()
    for name, own in states.items():
        model.add(gum.LabelizedVariable(name, name, own))
    for scope, entries in tables:
        for parent in scope[:-1] if bayesian else ():
            model.addArc(parent, scope[-1])
        table = model.cpt(scope[-1]) if bayesian else model.addFactor(scope)
        table.fillWith(np.transpose(entries, [scope.index(name) for name in table.names[::-1]]).ravel().tolist())
    (gum.saveBN if bayesian else gum.saveMRF)(model, str(path))
    return list(states)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("write_by", [by_pgmpy, by_pyagrum])
@pytest.mark.parametrize(("suffix", "bayesian"), [("bif", True), ("uai", True), ("uai", False)])
@pytest.mark.slow
def test_a_file_is_read_as_its_writer_meant_it_or_with_a_warning(write_by, suffix, bayesian, tmp_path, recwarn):
    doubtful = 0
    for states, tables in networks(bayesian):
        numbered = write_by(states, tables, bayesian, path := tmp_path / f"f.{suffix}")
        expected = flat(marginals(states, joint(states, tables)))
        if suffix == "uai":
            expected = {(str(numbered.index(name)), state[1:]): share for (name, state), share in expected.items()}
            settled = kcomp.read_network(path, uai_order=write_by.__name__[3:])
            assert flat(settled.infer().marginals) == pytest.approx(expected, abs=1e-4), path.read_text()
        recwarn.clear()
        if flat(kcomp.read_network(path).infer().marginals) != pytest.approx(expected, abs=1e-4):
            doubtful += 1
            assert any("--uai-order" in str(own.message) for own in recwarn), path.read_text()
    assert doubtful < 3


@pytest.mark.parametrize(("name", "variable", "share"), [("pgmpy", 0, 0.35), ("pyagrum", 1, 0.312298)])
def test_a_warning_names_the_writer_and_a_flag_settles_the_order(name, variable, share, cli):
    path = CASES / f"{name}-written.uai"
    guessed, settled = cli("infer", path), cli("infer", path, "--uai-order", name)
    assert (name in guessed.err.replace(path.name, "").lower(), settled.err, settled.out) == (True, "", guessed.out)
    assert float(guessed.lines[1 + variable].split()[2]) == share
    assert cli("infer", path, "--uai-order", "standard").out != guessed.out


def test_states_may_be_intervals():
    assert kcomp.read_network(CASES / "interval-states.bif").states["age"] == ("(0, 18]", "(18, 65]", "(65, 99]")


def test_a_file_that_is_not_utf_8_gets_a_warning(cli):
    assert "line 3: this is not UTF-8; assuming Windows-1252" in cli("infer", CASES / "code-page.bif").err


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_a_dynamic_network_is_refused_as_one():
    model = pytest.importorskip("pgmpy.models").DynamicBayesianNetwork([(("A", 0), ("A", 1))])
    with pytest.raises(kcomp.UsageError, match="dynamic"):
        kcomp.Network.from_pgmpy(model)


def test_a_cell_for_no_value_is_unobserved_unless_a_state_has_its_name(write):
    network = kcomp.Network({"A": ["NA", "b"], "B": ["x", "y"]}, {"A": [0.25, 0.75], "B": [0.5, 0.5]})
    found = network.infer_cases(write("A,B\nNA,NA\n?,x\n"))
    assert [10**own.log10 for own in found] == pytest.approx([0.25, 0.5])
