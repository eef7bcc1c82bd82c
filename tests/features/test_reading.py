"""UVL and FeatureIDE XML, against the meaning of a tree, and against published counts."""

import itertools
import random
import re

import pytest
from places import SHARED, answers

import kcomp

UVL_TESTS = SHARED / "features" / "uvl-tests"
BOUNDS = {"optional": (0, 9), "or": (1, 9), "alternative": (1, 1), "[2]": (2, 2), "[0..1]": (0, 1), "[2..*]": (2, 9)}
BOUNDS |= {"[1..2]": (1, 2), "[0]": (0, 0)}
SIGNS = {"&": "conj", "|": "disj", "=>": "imp", "<=>": "eq"}


def random_tree(rng, names, kinds):
    """A name and its groups, each a kind and its subtrees."""
    name, groups = names.pop(0), []
    while names and rng.random() < (0.3 if groups else 0.6):
        groups.append((rng.choice(kinds), [random_tree(rng, names, kinds) for _ in range(rng.randint(1, 4)) if names]))
    return name, groups


def features_of(tree):
    return [tree[0], *(name for _, children in tree[1] for child in children for name in features_of(child))]


def allows(tree, true):
    for kind, children in tree[1]:
        least, most = BOUNDS.get(kind, (len(children), 9)) if tree[0] in true else (0, 0)
        if not least <= sum(child[0] in true for child in children) <= most:
            return False
    return all(allows(child, true) for _, children in tree[1] for child in children)


def random_term(rng, names, depth):
    """As UVL, as XML, and as a function of the selected features."""
    if depth == 0:
        name = rng.choice(names)
        return f'"{name}"', f"<var>{name}</var>", lambda true: name in true
    (a, x, p), (b, y, q) = (random_term(rng, names, rng.randrange(depth)) for _ in range(2))
    sign = rng.choice([*SIGNS, "!"])
    if sign == "!":
        return f"!{a}", f"<not>{x}</not>", lambda true: not p(true)
    meaning = {"&": min, "|": max, "=>": lambda u, v: u <= v, "<=>": lambda u, v: u == v}[sign]
    return f"({a} {sign} {b})", f"<{SIGNS[sign]}>{x}{y}</{SIGNS[sign]}>", lambda true: meaning(p(true), q(true))


def uvl_lines(tree, indent):
    yield f'{indent}"{tree[0]}"'
    for kind, children in tree[1]:
        yield f"{indent}  {kind}"
        for child in children:
            yield from uvl_lines(child, f"{indent}     ")


def xml_of(tree, mandatory=False):
    tag = {"or": "or", "alternative": "alt"}.get(tree[1][0][0], "and") if tree[1] else "feature"
    inner = "".join(xml_of(child, kind == "mandatory") for kind, children in tree[1] for child in children)
    return f'<{tag} name="{tree[0]}" mandatory="{str(mandatory).lower()}"><description>x</description>{inner}</{tag}>\n'


def suits_xml(tree):
    kinds = {kind for kind, _ in tree[1]}
    plain = len(tree[1]) < 2 or kinds <= {"mandatory", "optional"}
    return plain and all(suits_xml(child) for _, children in tree[1] for child in children)


@pytest.mark.parametrize("as_xml", [False, True])
def test_the_saved_circuit_has_the_configurations_of_a_random_model(as_xml, write, tmp_path):
    rng = random.Random(as_xml)
    for _ in range(200):
        tree = random_tree(rng, [f"f {i}" for i in range(9)], ["mandatory", *list(BOUNDS)[: 3 if as_xml else None]])
        names = features_of(tree)
        terms = [random_term(rng, names, 3) for _ in range(rng.randint(0, 2))]
        text = "\n".join(["features", *uvl_lines(tree, " "), "constraints", *(f" {term[0]}" for term in terms)])
        if as_xml and suits_xml(tree):
            rules = "".join(f"<rule>{term[1]}</rule>" for term in terms)
            text = f"<featureModel><struct>{xml_of(tree)}</struct><constraints>{rules}</constraints></featureModel>"
        kcomp.compile_ddnnf(kcomp.read_cnf(write(text))).save(tmp_path / "f.kc")
        circuit = kcomp.load(tmp_path / "f.kc")
        subsets = itertools.chain(*(itertools.combinations(names[1:], size) for size in range(9)))
        chosen = ([names[0], *subset] for subset in subsets)
        expected = [true for true in chosen if allows(tree, true) and all(term[2](true) for term in terms)]
        assert list(circuit.names.values()) == names
        assert sorted([names[lit - 1] for lit in model if lit > 0] for model in circuit.models()) == sorted(expected), (
            text
        )


@pytest.mark.parametrize("row", answers(SHARED / "features"))
def test_a_real_model_has_its_published_figures(row):
    cnf = kcomp.read_cnf(row["path"])
    backbone = cnf.backbone()
    found = len(cnf.names), kcomp.count(cnf), sum(lit > 0 for lit in backbone), sum(lit < 0 for lit in backbone)
    assert found == tuple(int(row[column]) for column in ("features", "count", "core", "dead"))
    assert kcomp.compile_ddnnf(cnf).count() == int(row["count"])


@pytest.mark.skipif(not UVL_TESTS.exists(), reason="features data is absent; set KCOMP_DATA")
def test_the_languages_own_models_are_read_or_refused_by_name():
    counts = {}
    for path in sorted(UVL_TESTS.rglob("*.uvl")):
        try:
            counts[path.name] = kcomp.count(kcomp.read_cnf(path))
        except kcomp.FormatError as error:
            beyond = re.search("arithmetic|typed features|feature cardinalities", error.cause)
            assert (error.line > 0, bool(beyond) or "faulty" in path.parts) == (True, True), error  # noqa: PT017
            assert "boolean_level" not in path.parts
        else:
            assert not {"faulty", "arithmetic_level", "complex"} & set(path.parts)
    known = {"cardinality.uvl": 4, "Pizzas.uvl": 42, "nested_main.uvl": 21, "fm03_block_comment.uvl": 42}
    assert {name: counts[name] for name in known} == known


def test_uvl_is_read_as_people_write_it(write, cli):
    write("features\n  Engine\n    alternative\n      Petrol\n      Electric\n", "engine.uvl")
    text = """// A car
namespace "My car"
include
\tBoolean.group-cardinality
imports
\tengine as e
features /* the
  tree */
\tBoolean Car {abstract, Price -1.5, tags ['a//b', {x 1}],
  note "}", constraints [Roof => e.Electric | "2.5 t"]}

\t\tmandatory
\t\t\te.Engine
\t\t[0..1]
\t\t\tRoof
\t\t\t"2.5 t"
constraints
\t!Roof & e.Petrol | Roof => e.Petrol => "2.5 t" <=> true
"""
    path = write(text.replace("\n", "\r\n").encode("utf-16"), "car.uvl")
    assert list(kcomp.read_cnf(path).names.values()) == ["Car", "e.Engine", "e.Petrol", "e.Electric", "Roof", "2.5 t"]
    assert (cli("count", path).lines, cli("count", path, "--variables", 8).lines) == (["3"], ["12"])
    cli("compile", path, "-o", "engine.uvl", "--format", "kc", status=2)
    assert path.with_name("engine.uvl").read_text().startswith("features")


TREE = "features\n  A\n    optional\n      B\n"
XML = '<featureModel>\n<struct><and name="A">\n{}</and></struct>\n<constraints>{}</constraints></featureModel>'


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("features\n", 1, "no features"),
        (TREE + "      B\n", 5, "already a feature 'B', on line 4"),
        (TREE + "     C\n", 5, "indented as far as none"),
        (TREE + "\tC\n", 5, "size of a tab"),
        (TREE + "        C\n", 5, "expected a group"),
        (TREE + "    or\n", 5, "no features"),
        (TREE + "  C\n", 5, "second root"),
        (TREE + "    [3..2]\n      C\n", 5, "from 3 down to 2"),
        (TREE + "      Integer C\n", 5, "typed features"),
        (TREE + "      C cardinality [2]\n", 5, "feature cardinalities"),
        (TREE + "      Two words\n", 5, "end of the line"),
        (TREE + "      C {a 1\n", 5, "never closed"),
        (TREE + "      C {a " + "[" * 200 + "]" * 200 + "}\n", 5, "nested 100 deep"),
        (TREE + "      m.C\n", 5, "m is not imported"),
        (TREE + "constraints\n  A => Bb\n", 6, "did you mean 'B'"),
        (TREE + "constraints\n  A => B.Price > 2\n", 6, "arithmetic"),
        (TREE + "constraints\n  A =>\n", 6, "expected a name"),
        (TREE + "/* open\n", 5, "has no end"),
        ("imports\n  absent\n" + TREE, 2, "does not exist"),
        ('imports\n  ".."."input"\n' + TREE, 2, "below this one's folder"),
        ("imports\n  input\n" + TREE + "      input.A\n", 7, "imports itself"),
        ("<html>", 1, "root of a FeatureIDE model"),
        ('<!DOCTYPE a [<!ENTITY b "c">]>\n<featureModel/>', 1, "entities"),
        (XML.format("<feature/>", ""), 3, "has no name"),
        (XML.format('<feature name="B" mandatory="yes"/>', ""), 3, "true or false"),
        (XML.format('<feature name="B">', ""), 3, "not well-formed"),
        (XML.format("", "<rule><imp><var>A</var></imp></rule>"), 4, "needs 2"),
        (XML.format("", "<rule><choose><var>A</var></choose></rule>"), 4, "<choose> is not supported"),
        (XML.format("", "<rule><var>C</var></rule>"), 4, "no feature"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_what_cannot_be_read_is_refused_with_its_line(text, line, cause, write):
    with pytest.raises(kcomp.FormatError, match=re.escape(cause)) as caught:
        kcomp.read_cnf(write(text, "input.uvl"))
    assert caught.value.line == line
