"""`risk` against enumeration and published answers."""

import json
import math
import re
from collections import Counter

import pytest
from fault_trees import document, event, fault_trees, gate
from oracles import checked_nnf_table
from places import ROOT, SHARED, answers

import kcomp
from kcomp.base.scheduler import GaveUpError

EXAMPLE = ROOT / "examples" / "cooling.xml"


def probability(table, chances):
    rows = (row for row in range(1 << len(chances)) if table >> row & 1)
    return sum(math.prod(p if row >> v & 1 else 1 - p for v, p in enumerate(chances)) for row in rows)


def minimal_sets(table, n):
    rows = [row for row in range(1 << n) if table >> row & 1]
    minimal = [row for row in rows if not any(own & row == own != row for own in rows)]
    return [[v for v in range(n) if row >> v & 1] for row in minimal]


def close(value):
    return pytest.approx(float(value), rel=1e-9, abs=1e-300)


def test_probabilities_and_cut_sets_are_those_of_enumeration(write):
    sizes = Counter()
    for text, table, chances in fault_trees(0, 250):
        path, sets = write(text, "tree.xml"), minimal_sets(table, len(chances))
        found = kcomp.risk(path, list=1000)
        assert (found.probability, found.cut_sets) == (close(probability(table, chances)), len(sets)), text
        assert sorted(own.events for own in found.likeliest) == sorted([f"e{v + 1}" for v in own] for own in sets)
        expected = sorted((math.prod(chances[v] for v in own) for own in sets), reverse=True)
        assert [own.probability for own in found.likeliest] == list(map(close, expected))
        assert [own.probability for own in kcomp.risk(path, list=2).likeliest] == list(map(close, expected[:2]))
        for order in (None, 0, 1, 2, 6):
            kept = Counter(len(own) for own in sets if order is None or len(own) <= order)
            assert kcomp.risk(path, max_order=order)[2:5] == (found.probability, kept.total(), kept), text
        sizes[min(len(sets), 3)] += 1
    assert min(sizes[size] for size in range(4)) > 3


def test_small_cut_sets_and_the_probability_need_no_diagram(write, monkeypatch):
    def endless(*_, **__):
        for _ in range(1000):
            yield 10**7
        raise GaveUpError

    monkeypatch.setattr("kcomp.apps.faults.risk.parts_of_gates", endless)
    for text, table, chances in fault_trees(3, 150):
        if not re.search("<(nand|nor|xor|cardinality|iff|imply|not)", text):
            for order in (0, 1, 2, 3, 99):
                found = kcomp.risk(write(text), max_order=order, list=1000)
                sets = [[f"e{v + 1}" for v in own] for own in minimal_sets(table, len(chances)) if len(own) <= order]
                assert found.probability == close(probability(table, chances))
                assert sorted(own.events for own in found.likeliest) == sorted(sets)


def test_importance_factors_follow_their_definitions(write):
    negative = 0
    for text, table, chances in fault_trees(1, 120, most=6):
        found, top = kcomp.risk(write(text, "tree.xml"), importance=True).importance, probability(table, chances)
        for v, chance in enumerate(chances):
            failed, working = (probability(table, [*chances[:v], own, *chances[v + 1 :]]) for own in (1, 0))
            factors, negative = found[f"e{v + 1}"], negative + (failed < working)
            assert factors.birnbaum == pytest.approx(float(failed - working), rel=1e-6, abs=1e-15)
            if top:
                assert factors[2:4] == (close(chance * failed / top), close(failed / top))
                assert factors.criticality == pytest.approx(float(chance * (failed - working) / top), abs=1e-7)
                assert factors.reduction == (close(top / working) if working else math.inf)
    assert negative > 10


def test_a_tree_is_a_weighted_formula_too(write, nnf_text):
    for text, table, chances in fault_trees(2, 60):
        circuit = kcomp.compile_ddnnf(write(text, "tree.xml"))
        assert (checked_nnf_table(nnf_text(circuit)), circuit.count()) == (table, probability(table, chances))


def test_cut_sets_under_negation_are_not_the_prime_implicants(write):
    gates = (
        gate("top", "or", "x", "y"),
        gate("x", "and", "a", "b"),
        gate("y", "and", '<not><event name="a"/></not>', "c"),
    )
    found = kcomp.risk(write(document(*gates, *(event(name, 0.1) for name in "abc"))), list=9)
    assert [own.events for own in found.likeliest] == [["c"], ["a", "b"]]


def test_a_tree_may_be_thousands_of_gates_deep(write):
    gates = [gate(f"g{v}", "or", f"e{v}", f"g{v + 1}" if v < 4999 else "e0") for v in range(5000)]
    found = kcomp.risk(write(document(*gates, *(event(f"e{v}", 1e-5) for v in range(5000)))))
    assert (found.probability, found.by_order) == (close(1 - (1 - 1e-5) ** 5000), {1: 5000})


@pytest.mark.parametrize("row", answers(SHARED / "gates" / "fault-trees", lambda row: row["probability"]))
def test_public_trees_have_their_published_answers(row):
    paths = [row["path"].with_name(name) for name in row["file"].split()]
    found = kcomp.risk(*(paths[:1] if b"xi:include" in paths[0].read_bytes() else paths))
    assert (found.probability, found.cut_sets) == (close(row["probability"]), int(row["cut_sets"]))


def test_json_has_counts_as_strings_and_no_infinity(cli, write):
    path = write(document(gate("top", "and", "a", "b"), event("a", 0.5), event("b", 0.25)))
    found = json.loads(cli("risk", path, "--json", "--list", 1, "--importance").out)
    assert (found["probability"], found["cut_sets"], found["by_order"]) == (0.125, "1", {"2": "1"})
    assert found["likeliest"] == [{"events": ["a", "b"], "probability": 0.125}]
    assert list(found["importance"]["a"].values()) == [0.25, 1, 1, 2, None]


def test_the_mission_time_reaches_every_command(cli):
    short, long = (json.loads(cli("risk", EXAMPLE, "--json", "--mission-time", own).out) for own in (10, 100))
    assert short["probability"] < long["probability"] == close(cli("count", EXAMPLE, "--mission-time", 100).out)
