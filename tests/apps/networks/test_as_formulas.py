"""A network where a CNF goes: it keeps its probabilities, and its encoding never shows."""

import json
import random
from fractions import Fraction

import pytest
from networks import bif_text, joint, random_network
from places import DATA

import kcomp

CASES = DATA / "cases"


def test_weights_on_states_leave_the_probabilities(cli):
    network, weights = CASES / "rain1.bif", ("--weights", CASES / "rain-weights.txt")
    found = json.loads(cli("marginals", network, *weights, "--json").out)["variables"]
    assert [own["probability"] for own in found] == pytest.approx([2 / 11, 9 / 11])
    cli("compile", network, *weights, "-o", "o.kc")
    assert json.loads(cli("infer", "o.kc", "--json").out)["marginals"]["Rain"]["yes"] == pytest.approx(2 / 11)


def test_weighted_counts_are_those_of_the_joint_table(write):
    rng = random.Random(5)
    for _ in range(40):
        states, tables = random_network(rng, True)
        path, (name, own) = write(bif_text(rng, states, tables), "f.bif"), rng.choice(list(states.items()))
        weights, place = {f"{name}={own[0]}": 3, f"-{name}={own[0]}": Fraction(1, 2)}, list(states).index(name)
        expected = sum(w * (3 if case[place] == own[0] else 0.5) for case, w in joint(states, tables).items())
        found = [kcomp.count(path, weights=weights), kcomp.compile_ddnnf(path).count(weights=weights)]
        assert list(map(float, found)) == pytest.approx([expected] * 2)


@pytest.mark.parametrize("other", ["rain2.bif", "rain9.bif"])
def test_probabilities_do_not_decide_a_comparison_and_a_warning_says_so(other, cli):
    equivalent, diff = (cli(command, CASES / "rain1.bif", CASES / other) for command in ("equivalent", "diff"))
    assert (equivalent.out, diff.lines[0].split()) == ("yes\n", ["relation:", "same"])
    assert all("which states are possible" in own.err for own in (equivalent, diff))


def test_entailment_is_between_the_possible_states(write):
    rng, verdicts = random.Random(6), []
    for _ in range(60):
        states, tables = random_network(rng, True)
        shuffled = [(scope, entries[..., ::-1] if rng.random() < 0.3 else entries) for scope, entries in tables]
        paths = [write(bif_text(rng, states, own), f"{at}.bif") for at, own in enumerate((tables, shuffled))]
        ours, theirs = ({case for case, w in joint(states, own).items() if w} for own in (tables, shuffled))
        first, second = (rng.choice([kcomp.read_cnf, kcomp.compile_ddnnf, kcomp.compile_obdd])(own) for own in paths)
        verdicts.append(ours <= theirs)
        assert (bool(kcomp.entails(first, second)), first.equivalent(second)) == (ours <= theirs, ours == theirs)
        found = kcomp.diff(first, second)
        assert (found.added, found.removed) == (len(theirs - ours), len(ours - theirs))
    assert min(verdicts.count(True), verdicts.count(False)) > 5


def test_an_explanation_quotes_the_row(cli):
    printed = cli("explain", CASES / "explain-network.bif", "--assume", "Power=off Lamp=lit").lines
    assert printed[1:] == ["line 14: (off) 0.0, 1.0;  (rules out Power=off Lamp=lit)"]


def test_a_projection_counts_possible_states_only_if_asked(cli):
    network = CASES / "explain-network.bif"
    assert "--task pmc" in cli("count", network, "--project", "Lamp=lit", status=2).err
    assert cli("count", network, "--project", "Lamp=lit", "--task", "pmc").out == "2\n"
