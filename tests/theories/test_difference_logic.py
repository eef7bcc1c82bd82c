import itertools
import json
import math
import pickle
import random
from fractions import Fraction

import pytest

import kcomp


def number(rng, sort):
    text = str(rng.randint(0, 3)) if sort == "Int" else rng.choice(["0", "1", "0.5", "2.0", "(/ 1 3)"])
    return f"(- {text})" if rng.random() < 0.4 else text


def random_script(rng, sort, size=4, atoms=6):
    """Its declarations and assertions, and its atoms and Booleans as written."""
    names, leaves = [f"x{i}" for i in range(rng.randint(2, size))], ["p", "q"]
    for _ in range(rng.randint(1, atoms)):
        (x, y), relation = rng.sample(names, 2), rng.choice(["<", "<=", ">", ">=", "=", "distinct"])
        sides = rng.choice([f"(- {x} {y}) {number(rng, sort)}"] * 2 + [f"{x} {y}", f"{x} {number(rng, sort)}"])
        leaves.append(f"({relation} {sides})")

    def term(depth):
        if depth == 0 or rng.random() < 0.25:
            return rng.choice([*leaves, *leaves[2:], "true", "false"])
        name, count = rng.choice(
            [("not", 1), ("and", 2), ("or", 2), ("or", 3), ("=>", 3), ("xor", 3), ("=", 3), ("ite", 3), ("distinct", 2)]
        )
        return f"({name} {' '.join(term(depth - 1) for _ in range(count))})"

    head = (
        "".join(f"(declare-fun {name} () {sort})" for name in names) + "(declare-const p Bool)(declare-const q Bool)\n"
    )
    body = "".join(f"(assert {term(2)})\n" for _ in range(rng.randint(0, 4)))
    return head, body, [leaf for leaf in leaves if leaf in body or len(leaf) == 1]


def z3_term(name, head):
    """From kcomp's name of a variable."""
    import re

    z3 = pytest.importorskip("z3")
    if found := re.fullmatch(r"(\w+)(?:-(\w+))?([<>=]+)(-?)(\w+)(?:/(\d+))?", name):
        x, y, relation, minus, right, below = found.groups()
        right = f"(/ {right} {below})" if below else right
        name = f"({relation} {f'(- {x} {y})' if y else x} {f'(- {right})' if minus else right})"
    return z3.parse_smt2_string(f"{head}(assert {name})")[0]


def z3_models(text, terms):
    z3 = pytest.importorskip("z3")
    solver, found = z3.SimpleSolver(), []
    solver.from_string(text)
    while solver.check() == z3.sat:
        values = [z3.is_true(solver.model().eval(term, model_completion=True)) for term in terms]
        solver.add(z3.Or([term != value for term, value in zip(terms, values, strict=True)]))
        found.append(tuple(v if value else -v for v, value in enumerate(values, 1)))
    return sorted(found)


@pytest.mark.parametrize("sort", ["Int", "Real"])
def test_saved_circuits_have_the_assignments_that_z3_finds(sort, tmp_path):
    rng = random.Random(sort)
    for _ in range(120):
        head, body, leaves = random_script(rng, sort)
        problem = kcomp.DifferenceLogic(head + body)
        expected = z3_models(head + body, [z3_term(name, head) for name in problem.names.values()])
        kcomp.compile_ddnnf(problem).save(tmp_path / "saved.kc")
        assert sorted(map(tuple, kcomp.load(tmp_path / "saved.kc").models())) == expected, head + body
        assert kcomp.count(problem) == len(z3_models(head + body, [z3_term(leaf, head) for leaf in leaves]))
        assume = [rng.choice([1, -1]) * rng.randint(1, problem.variables) for _ in range(rng.randint(0, 3))]
        agreeing, solution = [own for own in expected if set(assume) <= set(own)], kcomp.solve(problem, None, assume)
        assert tuple(solution.model) in agreeing if solution else not agreeing, (head + body, assume)


def test_integer_counts_are_those_of_a_grid_of_points():
    rng = random.Random(3)
    for _ in range(60):
        atoms = [(*rng.sample(range(3), 2), rng.randint(-2, 2)) for _ in range(rng.randint(1, 6))]
        words = [f"(<= (- x{x} x{y}) {c if c >= 0 else f'(- {-c})'})" for x, y, c in atoms]
        text = "".join(f"(declare-const x{i} Int)" for i in range(3)) + f"(assert (or {' '.join(words)}))"
        points = [(0, a, b) for a in range(-8, 9) for b in range(-8, 9)]
        patterns = {tuple(point[x] - point[y] <= c for x, y, c in atoms) for point in points}
        assert kcomp.count(kcomp.DifferenceLogic(text)) == sum(map(any, patterns))


@pytest.mark.parametrize("sort", ["Int", "Real"])
def test_printed_values_satisfy_z3_on_temporal_problems(sort, cli, tmp_path):
    z3, statuses = pytest.importorskip("z3"), set()
    for seed in range(14):
        kcomp.generate("temporal", 12, clauses=60 + 2 * seed, seed=seed).save(path := tmp_path / "f.smt2")
        text = path.read_text().replace("(set-logic QF_IDL)", "").replace("Int", sort).replace("<=", "<", 70)
        path.write_text(text)
        (solver := z3.Solver()).from_string(text)
        statuses.add(status := 10 if solver.check() == z3.sat else 20)
        lines = cli("solve", path, status=status).lines
        assert lines[0] == ("sat" if status == 10 else "unsat")
        if status == 10:
            ground = "".join(lines[2:-1]) + text[text.index("(assert") :]
            assert z3.is_true(z3.simplify(z3.And(z3.parse_smt2_string(ground))))
    assert statuses == {10, 20}


def orders(n, pairs):
    atoms = " ".join(f"(< x{i} x{j})" for i, j in pairs(range(n), 2))
    return kcomp.DifferenceLogic(
        "".join(f"(declare-const x{i} Real)" for i in range(n)) + f"(assert (or true {atoms}))"
    )


@pytest.mark.parametrize(("n", "weak"), [(3, 13), (4, 75), (5, 541)])
def test_free_atoms_count_the_orders(n, weak):
    assert kcomp.count(orders(n, itertools.permutations)) == weak
    assert kcomp.count(orders(n, itertools.combinations)) == math.factorial(n)


def test_only_reals_fit_between_neighbours(cli, write):
    text = "(declare-const x S)(declare-const |y z| S)(assert (< 0 (- x |y z|) 1))(check-sat)(get-model)(exit) ) junk"
    assert cli("solve", write(text.replace("S", "Int")), status=20).out == "unsat\n"
    values = json.loads(cli("solve", write(text.replace("S", "Real")), "--json", status=10).out)["values"]
    assert 0 < Fraction(values["x"]) - Fraction(values["y z"]) < 1


def test_equal_and_opposite_atoms_share_a_variable_and_unused_ones_have_none():
    problem = kcomp.DifferenceLogic(
        """; a comment with a (
        (set-info :source |two
        lines|) (set-option :produce-models true)
        (declare-const x Int) (declare-const y Int) (define-fun three () Int 3) (define-fun unused () Bool (< x 9))
        (assert (let ((x y) (y x) (spare (< x 8))) (! (or (> y x) (<= y x) (>= (- y x) 1) (= y three)) :named rule)))
        (assert rule)"""
    )
    assert pickle.loads(pickle.dumps(problem)).names == {1: "x>y", 2: "x=3"}
    assert kcomp.count(problem, "x>y -x=3") == 1


def test_huge_numbers_are_exact():
    text = f"(declare-const x Int)(assert (< {10**40} x (+ {10**40} 2)))"
    assert kcomp.solve(kcomp.DifferenceLogic(text)).values == {"x": 10**40 + 1}


def test_deep_nesting_needs_no_recursion():
    depth = 20_000
    text = f"(declare-const p Bool)(assert {'(let ((p (not p))) ' * depth}p{')' * depth})"
    assert kcomp.solve(kcomp.DifferenceLogic(text)).values == {"p": True}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(assert (< (+ x y) 3))", "difference of two variables"),
        ("(assert (< (* 2 x) y))", "difference of two variables"),
        ("(assert (< (* x y) 3))", "only by a constant"),
        ("(assert (< (/ x 0) 3))", "not 0"),
        ("(assert (< (- x y) 0.5))", "mixes integers and reals"),
        ("(assert (< (ite true x y) 1))", "'ite'"),
        ("(assert (< x z))", "'z' is not declared"),
        ("(assert x)", "expected a Boolean"),
        ("(assert (not true false))", "2 arguments"),
        ("(assert (forall ((z Int)) (< x z)))", "forall"),
        ("(declare-fun f (Int) Int)", "with arguments"),
        ("(declare-const x Int)", "meaning already"),
        ("(declare-const s String)", "the sort"),
        ("(push 1)(assert false)(pop 1)", "pop"),
        ("(check-sat)(check-sat-assuming ((< x y)))", "second question"),
        ("(check-sat)(assert true)", "after the check-sat"),
        ("(assert (< x y)", "never closed"),
        ("(assert |open)", "never closed"),
        (")", "closes nothing"),
        pytest.param("(" * 100_001, "limit", id="deep"),
    ],
)
def test_what_is_not_supported_is_refused_with_its_line(text, cause, write):
    with pytest.raises(kcomp.FormatError, match=cause) as caught:
        kcomp.read_problem(write(f"(declare-const x Int)\n(declare-const y Int)\n{text}\n"))
    assert caught.value.line == 3
