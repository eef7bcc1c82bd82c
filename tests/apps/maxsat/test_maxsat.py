import inspect
import itertools
import json
import math
import pickle
import random
from fractions import Fraction

import pytest
from formulas import formulas, signed, some_literals
from oracles import cnf_table, models_of
from places import DATA
from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF

import kcomp
from kcomp.apps.maxsat import optima
from kcomp.apps.maxsat.cores import CoreSearch, CoreSum
from kcomp.base.scheduler import finished
from kcomp.cnf._clauses import Clauses

POOLS = [[1], [0, 1, 2, 3], [1, 10, 100, 7], [2**62, 2**62 + 1, 2**63 - 1, 1]]
POOLS += [[-2, -1, 0, 1, 3], [Fraction(1, 10), Fraction(1, 5), Fraction(3, 10), Fraction(-5, 2), 1]]


def problems(seed, count, pools=POOLS):
    rng = random.Random(seed)
    for hard, n in formulas(seed, count, most=9):
        hard, pool, longest = hard[:: rng.choice([1, 2, 9])], rng.choice(pools), rng.choice([1, 2, 3])
        if n > 4 and rng.random() < 0.2:  # most must hold, so the sums grow
            hard = [list(own) for own in itertools.combinations(range(1, n + 1), 3) if rng.random() < 0.9]
            yield hard, [(rng.choice(pool), [-variable]) for variable in range(1, n + 1)], n
        yield hard, [(rng.choice(pool), some_literals(rng, range(1, n + 1), longest)) for _ in range(5 * n)], n


def best(hard, soft, n):
    costs = {m: sum(w for w, row in soft if set(m).isdisjoint(row)) for m in models_of(cnf_table(hard, n), n)}
    least = min(costs.values(), default=None)
    return least, [model for model, cost in costs.items() if cost == least]


@pytest.mark.parametrize("solver", [None, "compiled"])
def test_the_cost_is_the_least_of_the_truth_table(solver):
    rng = random.Random(0)
    for hard, soft, n in problems(1, 400):
        assume = some_literals(rng, range(1, n + 1), 1)
        cost, models = best(hard + [[literal] for literal in assume], soft, n)
        solution = kcomp.solve(kcomp.MaxSAT(kcomp.CNF(hard, n), soft), solver, assume)
        assert solution.cost == cost, (hard, soft)
        assert tuple(solution.model) in models if models else not solution


def test_saved_circuits_have_just_the_optima(tmp_path):
    for hard, soft, n in problems(2, 300):
        kcomp.MaxSAT(kcomp.CNF(hard, n), soft).save(tmp_path / "f.txt")
        problem, expected = kcomp.read_problem(tmp_path / "f.txt"), best(hard, soft, n)[1]
        kcomp.compile_ddnnf(problem).save(tmp_path / "saved.kc")
        assert sorted(map(tuple, kcomp.load(tmp_path / "saved.kc").models())) == expected, (hard, soft)
        assert kcomp.count(problem) == kcomp.compile_obdd(problem).count() == len(expected)
        assert kcomp.verify_compiled(tmp_path / "saved.kc", problem).status == "proved"


def test_the_cores_alone_give_just_the_optima():
    nested = 0
    for hard, soft, n in problems(3, 500, POOLS[:4]):
        finished((cores := CoreSearch(Clauses(hard), soft, n)).run())
        nested += any(isinstance(meaning, CoreSum) and len(meaning.limits) > 1 for meaning in cores.meanings)
        clauses = optima._formula_of(cores, Clauses(hard), n)
        circuit = kcomp.compile_ddnnf(kcomp.CNF(clauses, max(n, clauses.largest)))
        assert sorted(tuple(model[:n]) for model in circuit.models()) == best(hard, soft, n)[1], (hard, soft)
    assert nested > 20


def test_a_formula_too_wide_to_compile_is_counted_from_its_cores():
    rng = random.Random(4)
    true = signed(rng, range(1, 201))
    hard = [[rng.choice(true), *signed(rng, rng.sample(range(1, 201), 2))] for _ in range(400)]
    soft = [(1, [literal]) for literal in true] + [(1, [201]), (1, [202]), (1, [203])]
    assert kcomp.count(kcomp.MaxSAT([*hard, [-201, -202, -203]], soft), timeout=60) == 3


@pytest.mark.parametrize("seed", range(12))
def test_larger_problems_agree_with_rc2(seed):
    rng, theirs = random.Random(seed), WCNF()
    for _ in range(60):
        theirs.append(signed(rng, rng.sample(range(1, 41), rng.choice([2, 3, 3]))))
    for _ in range(90):
        theirs.append(
            signed(rng, rng.sample(range(1, 41), rng.randint(1, 2))), rng.randint(1, [1, 9, 500][seed % 3]) + 1
        )
    solution = kcomp.solve(kcomp.MaxSAT(theirs))
    with RC2Stratified(theirs, exhaust=True, minz=True) as rc2:
        assert solution.cost == (None if rc2.compute() is None else rc2.cost)


@pytest.mark.parametrize("layout", ["legacy", "mse22"])
def test_files_that_python_sat_writes_are_read(layout, tmp_path):
    options = {"format": layout} if "format" in inspect.signature(WCNF.to_fp).parameters else {}
    if layout == "mse22" and not options:
        pytest.skip("this python-sat writes only the legacy layout")
    for hard, soft, n in problems(5, 120, [[1, 2, 3], [-2, 1, 3], [0.5, 1.25, 2, -0.25]]):
        theirs, soft = WCNF(), [(weight, clause) for weight, clause in soft if clause]
        theirs.extend(hard)
        theirs.extend([clause for _, clause in soft], [weight for weight, _ in soft])
        if hard or soft:
            with (tmp_path / "f.wcnf").open("w") as file:
                theirs.to_fp(file, **options)
            assert kcomp.solve(tmp_path / "f.wcnf").cost == best(hard, soft, n)[0], (tmp_path / "f.wcnf").read_text()


def printed_at_a_limit(cli, path):
    """The lines of the cost and the status, and the model's literals."""
    cost, status, values = cli("solve", path, "--timeout", 1, status=3).lines
    return cost, status, {v if bit == "1" else -v for v, bit in enumerate(values[2:], 1)}


def test_at_a_limit_the_best_model_so_far_is_printed_with_its_cost(cli):
    path = DATA / "cases" / "anytime.wcnf"
    cost, status, true = printed_at_a_limit(cli, path)
    soft = [[*map(int, line.split())] for line in path.read_text().splitlines()]  # it has no hard clause
    assert (status, cost) == ("s SATISFIABLE", f"o {sum(weight for weight, *row in soft if true.isdisjoint(row))}")


def test_large_variable_numbers_change_no_cost():
    for hard, soft, n in problems(6, 60):
        far = [[900 * literal for literal in clause] for clause in (*hard, *(clause for _, clause in soft))]
        problem = kcomp.MaxSAT(far[: len(hard)], list(zip((w for w, _ in soft), far[len(hard) :], strict=True)))
        solution = kcomp.solve(problem)
        assert solution.cost == best(hard, soft, n)[0]
        assert not solution or problem.cost(solution.model) == solution.cost


def soft_pigeons(pigeons, holes):
    cnf = kcomp.generate("pigeonhole", holes, pigeons=pigeons)
    return kcomp.MaxSAT(cnf.clauses[pigeons:], [(1, clause) for clause in cnf.clauses[:pigeons]])


def test_spare_pigeons_cost_one_each():
    problem = pickle.loads(pickle.dumps(soft_pigeons(7, 4)))
    assert (kcomp.solve(problem).cost, kcomp.count(problem)) == (3, math.perm(7, 4))


def test_a_limit_gives_bounds_on_the_cost():
    with pytest.raises(kcomp.TimeLimitError, match="the least cost is from") as caught:
        kcomp.solve(soft_pigeons(20, 14), timeout=0.5)
    assert caught.value.lower <= 6 <= caught.value.upper


def test_the_model_printed_at_a_limit_keeps_the_hard_clauses(cli, tmp_path):
    soft_pigeons(20, 14).save(tmp_path / "f.wcnf")
    cost, status, true = printed_at_a_limit(cli, tmp_path / "f.wcnf")
    theirs = WCNF(from_file=str(tmp_path / "f.wcnf"))
    assert len(theirs.hard) == 14 * math.comb(20, 2)
    assert not any(map(true.isdisjoint, theirs.hard))
    assert (status, cost) == ("s SATISFIABLE", f"o {sum(map(true.isdisjoint, theirs.soft))}")


def test_soft_clauses_take_names_and_hard_ones_may_have_helpers():
    a, b, c = kcomp.variables("a b c")
    problem = kcomp.MaxSAT((a & b) | (b ^ c), [(2, "-b"), (1, ["-c"])])
    assert (kcomp.solve(problem).cost, kcomp.count(problem)) == (1, 2)


@pytest.mark.parametrize(
    ("name", "text", "flags"),
    [
        ("f.wcnf", "c note\np wcnf 3 4 10\n10 1 2 0\n3 -1 0\n2 -2 0\n1 3 0\n", []),
        ("f.txt", "3 -1 0\nh 1 2 0\n2 -2 0\n1 3 0\n", []),
        ("f.txt", "p wcnf 3 4\n9 1 2 0\n3 -1 0\n2 -2 0\n1 3 0\n", []),
        ("f.wcnf", "9 1 2 0\n3 -1 0\n2 -2 0\n1 3 0 c note\n", []),
        ("f.cnf", "9 1 2 0\n3 -1 0\n2 -2 0\n1 3 0\n", ["--maxsat"]),
        ("f.cnf", "p cnf 3 6\n-1 0\n2 0\n3 0\n0\n0\n2 0\n", ["--maxsat"]),
    ],
)
def test_every_dialect_is_solved_and_counted(name, text, flags, cli, write):
    path = write(text, name)
    assert cli("solve", path, *flags, status=30).out == "o 2\ns OPTIMUM FOUND\nv 011\n"
    assert json.loads(cli("solve", path, "--json", *flags, status=30).out)["cost"] == 2
    assert (cli("count", path, *flags).out, cli("sample", path, *flags).out) == ("1\n", "-1 2 3 0\n")


def test_maxsat_under_the_name_of_a_cnf_is_counted_only_on_request(cli, write):
    path = write("p wcnf 2 2 10\n10 1 2 0\n3 -1 0\n", "f.cnf")
    assert cli("solve", path, status=30).lines[0] == "o 0"
    assert "--maxsat" in cli("count", path, status=2).err
    assert cli("count", path, "--maxsat").out == "1\n"
    assert cli("entails", path, write("p cnf 2 2\n2 0\n-2 0\n", "g.cnf"), "--maxsat", status=1).lines[0] == "no"


def test_weight_lines_still_mean_weighted_counting(cli, write):
    assert cli("count", write("p wcnf 1 1\nw 1 0.25 0\n1 0\n", "f.wcnf")).out == "0.25\n"


def test_hard_clauses_without_a_model_have_no_optimum(cli, write):
    path = write("h 1 0\nh -1 0\n1 2 0\n", "f.wcnf")
    assert (cli("solve", path, status=20).out, cli("count", path).out) == ("s UNSATISFIABLE\n", "0\n")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "empty"),
        ("h 1 0\nthree 1 0\n", 2, "weight"),
        ("h 1 0\nnan 1 0\n", 2, "weight"),
        (f"h 1 0\n{2**63} 1 0\n", 2, "2\\^63"),
        ("h 1 0\n3 1 2\n", 2, "closing 0"),
        ("h 1 0 2 0\n", 1, "one clause"),
        ("h 1 1_0 0\n", 1, "whole number"),
        ("p wcnf 2 1 9\n3 7 0\n", 2, "header declares 2"),
        ("h 1 0\np wcnf 2 1 9\n", 2, "before the clauses"),
        ("h 99999999999 0\n", 1, "the limit"),
    ],
)
def test_bad_files_are_refused_with_their_line(text, line, cause, write):
    with pytest.raises(kcomp.FormatError, match=cause) as caught:
        kcomp.read_problem(write(text, "f.wcnf"))
    assert caught.value.line == line
