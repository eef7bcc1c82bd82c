"""OPB against enumeration and published counts."""

import itertools
import random
from fractions import Fraction

import pytest
from gate_formulas import RELATIONS
from places import SHARED, answers

import kcomp


@pytest.mark.parametrize("row", answers(SHARED / "gates" / "constraints"))
def test_public_files_have_their_counts(row):
    expected = pytest.approx(float(row["count"]), rel=1e-12, abs=0)
    assert float(kcomp.count(row["path"])) == expected
    assert float(kcomp.compile_ddnnf(row["path"]).count()) == expected


def test_random_files_have_the_models_that_enumeration_gives(write):
    rng, counts = random.Random(0), set()
    for _ in range(120):
        n, constraints = rng.randint(1, 6), []
        for _ in range(rng.randint(0, 3)):
            sizes = rng.choices([1, 1, 1, 2, 3], k=rng.randint(1, 5))
            terms = [(rng.randint(-5, 5), [rng.randint(1, n) * rng.choice([1, -1]) for _ in range(k)]) for k in sizes]
            constraints.append((terms, rng.choice([">=", "<=", "=", ">", "<"]), rng.randint(-3, 4)))
        text = f"* #variable= {n} #constraint= {len(constraints)}\n"
        for terms, relation, bound in constraints:
            words = (f"{own:+} {' '.join('~' * (v < 0) + f'x{abs(v)}' for v in product)}" for own, product in terms)
            text += f"{' '.join(words)} {relation} {bound} ;\n"
        expected = [
            model
            for model in itertools.product(*((-v, v) for v in range(1, n + 1)))
            if all(
                RELATIONS.get(relation, RELATIONS["=="])(sum(k for k, own in terms if set(own) <= set(model)), bound)
                for terms, relation, bound in constraints
            )
        ]
        path = write(text, "f.opb")
        for form in (kcomp.read_cnf(path), kcomp.compile_ddnnf(path), kcomp.compile_obdd(path)):
            assert sorted(map(tuple, form.models())) == expected, text
        counts.add(len(expected) / 2**n)
    assert {0, 1} < counts


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 x1+3 x2>=2;1 x1\n+1 x3\n<= 1 ;", 4),
        ("+1 pump +1 valve >= 1 ;", 3),
        (f"+{10**30} x1 +{10**30 + 1} x2 +1 x3 = {10**30 + 1} ;", 2),
        ("* #variable= 4 #constraint= 1\n+1 x1 +1 x2 >= 1 ;", 12),
        ("* w 1 0.25\n* w 2 3\n+1 x1 +1 x2 >= 1 ;", Fraction(13, 4)),
        ("* p show 1 0\n+1 x1 +1 x2 +1 x3 >= 1 ;", 2),
        ("* ind 1 2 0\n+1 x1 +1 x2 +1 x3 >= 2 ;", 3),
        ("1 x-1 1 x2 >= 2 ;\nw x1 0.9\nw x-1 0.5\n", Fraction(1, 2)),
    ],
)
def test_dialects_are_known_by_their_content(text, expected, write, quiet):
    assert kcomp.count(write(text, "input.txt")) == expected


def test_an_objective_is_left_out_with_a_warning(write):
    with pytest.warns(kcomp.KcompWarning, match="line 1: the objective"):
        assert kcomp.count(write("min: 1 x1 ;\n1 x1 1 x2 >= 1 ;")) == 3


def test_explain_quotes_the_constraints(write):
    found = kcomp.explain(write("1 x1 1 x2 1 x3 >= 2 ;\n1 x4 >= 1 ;\n3 x1 2 x2 2 x3 <= 3 ;\n"))
    assert [(own.line, own.text[:4]) for own in found.reasons] == [(1, "1 x1"), (3, "3 x1")]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "no formula"),
        ("1 x1 >= 1 ;\n1 x2 >= 1", 2, "cut short"),
        ("1 x1 >= 1 ;\n1.5 x2 >= 1 ;", 2, "whole number"),
        ("1 x1 >= 1 ;\n1 x2 3 >= 1 ;", 2, "expected a variable"),
        ("1 x1 >= 1 ;\n1 x2 >= x1 ;", 2, "ends with"),
        ("soft: 5 ;\n[2] 1 x1 >= 1 ;", 1, "WBO"),
        ("1 x1 >= 1 ;\n* w 2 0.5", 2, "no variable 2"),
        ("1 x1 >= 1 ;\n* w 1 0.5\n* w 1 0.6", 3, "another weight"),
        (f"1 x1 >= {'9' * 5000} ;", 1, "4000 digits"),
        ("1 x99999999999 >= 1 ;", 1, "the limit"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(text, line, cause, write):
    with pytest.raises(kcomp.FormatError, match=cause) as error:
        kcomp.read_cnf(write(text, "f.opb"))
    assert error.value.line == line
