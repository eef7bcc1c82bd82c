"""What an Open-PSA file may hold, and what is refused."""

import math

import pytest
from fault_trees import document, event, gate, number

import kcomp

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
TOP = gate("top", "or", "a")


def call(tag, *values):
    return f"<{tag}>{''.join(own if '<' in str(own) else number(own) for own in values)}</{tag}>"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (call("exponential", 1e-4, "<system-mission-time/>"), 1 - math.exp(-0.876)),
        (call("exponential", 1e-20, 2), 2e-20),
        (call("GLM", 0.1, 0.02, 0.3, 5), (0.02 - (0.02 - 0.1 * 0.32) * math.exp(-1.6)) / 0.32),
        (call("Weibull", 100, 2, 10, 60), 1 - math.exp(-0.25)),
        (call("periodic-test", 0.01, 30, 10, 85), 1 - math.exp(-0.15)),
        (call("lognormal-deviate", 0.003, 3, 0.95), 0.003),
        (call("beta-deviate", 1, 3), 0.25),
        (call("div", call("sub", 9, 2, 1), call("mul", 2, call("pow", 2, 3))), 0.375),
        (call("switch", call("case", call("lt", 2, 1), 0.1), call("case", 1, 0.2), call("case", 1, 0.4), 0.3), 0.2),
        (call("histogram", 0, call("bin", 0.2, 3), call("bin", 1, 1)), 0.225),
        ('<parameter name="half"/>', 0.5),
    ],
)
def test_an_expression_has_its_value(expression, expected, write):
    text = document(TOP, event("a", expression), f'<define-parameter name="half">{number(0.5)}</define-parameter>')
    assert kcomp.risk(write(text)).probability == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("model", "factors", "alone", "pair", "all_three"),
    [
        ("beta-factor", {3: 0.2}, 0.08, 0, 0.02),
        ("MGL", {2: 0.2, 3: 0.25}, 0.08, 0.0075, 0.005),
        ("alpha-factor", {1: 0.8, 2: 0.15, 3: 0.05}, 0.064, 0.012, 0.012),
        ("phi-factor", {1: 0.7, 2: 0.2, 3: 0.1}, 0.07, 0.02, 0.01),
    ],
)
def test_a_common_cause_group_becomes_an_event_for_each_subset(model, factors, alone, pair, all_three, write):
    members = call("members", *(f'<basic-event name="{name}"/>' for name in "abc"))
    levels = call("factors", *(f'<factor level="{level}">{number(own)}</factor>' for level, own in factors.items()))
    group = (
        f'<define-CCF-group name="g" model="{model}">{members}{call("distribution", 0.1)}{levels}</define-CCF-group>'
    )
    found = kcomp.risk(write(document(TOP, group)), list=9)
    expected = {"[a]": alone, "[a b c]": all_three} | ({"[a b]": pair, "[a c]": pair} if pair else {})
    assert {own.events[0]: own.probability for own in found.likeliest} == pytest.approx(expected)


def test_a_house_event_is_false_unless_it_says_otherwise(write):
    for content, expected in (("", 0), ('<constant value="true"/>', 0.5)):
        house = f'<define-house-event name="h">{content}</define-house-event>'
        assert kcomp.risk(write(document(gate("top", "and", "a", "h"), house, event("a", 0.5)))).probability == expected


def test_a_private_component_has_its_own_names(write):
    inner = f'<define-component name="t" role="private">{gate("g", "or", "a")}{event("a", 0.25)}</define-component>'
    tree = f'<define-fault-tree name="F">{gate("top", "and", "a", "t.g")}{event("a", 0.5)}{inner}</define-fault-tree>'
    assert kcomp.risk(write(document(tree)))[1:3] == (["a", "F.t.a"], 0.125)


def test_events_may_be_in_another_file_or_an_included_one(write):
    data = write(document(call("model-data", event("a", 0.25))), "data.xml")
    assert kcomp.risk(write(document(TOP)), data).probability == 0.25
    assert kcomp.count(kcomp.read_fault_tree(write(document(TOP)), data)) == 0.25
    assert kcomp.count(write(document(TOP, f'<xi:include {XI} href="data.xml"/>'))) == 0.25


def test_one_of_several_top_events_must_be_chosen(cli, write):
    path = write(document(TOP, gate("other", "not", "a"), event("a", 0.25)))
    assert "--top" in cli("risk", path, status=2).err
    assert (kcomp.risk(path, top="other").probability, cli("count", path, "--top", "top").out) == (0.75, "0.25\n")


def test_cut_sets_need_no_probabilities(write):
    path = write(document(TOP, '<define-basic-event name="a"/>'))
    with pytest.warns(kcomp.KcompWarning, match="line 3: 'a' has no probability"):
        assert kcomp.risk(path)[2:4] == (None, 1)
    with pytest.raises(kcomp.FormatError, match="no probability"):
        kcomp.risk(path, importance=True)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('<define-event-tree name="t"/>', "event trees are not supported"),
        ('<define-substitution name="s"/>', "substitutions are not supported"),
        (gate("g", "or", "missing"), "'missing' is not defined"),
        (gate("g", "or", '<gate name="a"/>'), "is a basic-event, not a gate"),
        (gate("g", "or", "top", "g"), "depends on itself"),
        (gate("g", "majority", "top"), "expected a formula"),
        (gate("g", "not", "top", "a"), "needs 1"),
        (gate("g", 'atleast min="two"', "top", "a"), "whole number"),
        (gate("top", "and", "a"), "defined already, on line 2"),
        (gate("g", "or", "top", "b") + event("b", 1.5), "from 0 to 1"),
        (gate("g", "or", "top", "b") + event("b", "0,5"), "expected a number"),
        (gate("g", "or", "top", "b") + event("b", call("div", 1, 0)), "has no value"),
        (gate("g", "or", "top", "b") + event("b", call("periodic-test", 1, 1, 1, 1, 1)), "not supported"),
        (f'<xi:include {XI} href="input.cnf"/>', "includes itself"),
        (f'<xi:include {XI} href="absent.xml"/>', "there is no 'absent.xml'"),
        ("<define-gate name='g'></model-data>", "tag"),
        ("<model-data>" * 100_001, "100000 deep"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_not_understood_is_refused_with_its_line(line, cause, write):
    with pytest.raises(kcomp.FormatError, match=cause) as error:
        kcomp.risk(write(document(TOP, event("a", 0.5), line)))
    assert error.value.line == 4


def test_entities_are_refused(write):
    with pytest.raises(kcomp.FormatError, match="DOCTYPE"):
        kcomp.risk(write('<!DOCTYPE opsa-mef [<!ENTITY x "a">]>' + document(TOP, event("&x;", 0.5))))
