import functools
import operator
import random

import pytest
from formulas import banded, formulas, gates, hard_to_compile, pigeonhole, signed, some_projection
from oracles import cnf_table, count_by_splitting, everything, exists, literal_table, models_of, read_nnf, satisfies

import kcomp


def judge(nodes, n):
    """The truth table of any NNF, and whether what its root reaches is a d-DNNF."""
    tables, scopes, sound = [], [], []
    for letter, label, children in nodes:
        parts = [tables[child] for child in children]
        scopes.append({abs(label)} if letter == "L" else set().union(*(scopes[child] for child in children)))
        if letter == "A":
            tables.append(functools.reduce(operator.and_, parts, everything(n)))
            own = len(scopes[-1]) == sum(len(scopes[child]) for child in children)
        else:
            tables.append(literal_table(label, n) if letter == "L" else functools.reduce(operator.or_, parts, 0))
            own = letter == "L" or tables[-1].bit_count() == sum(part.bit_count() for part in parts)
        sound.append(own and all(sound[child] for child in children))
    return tables[-1], sound[-1]


def mutated(nodes, n, rng):
    at = rng.randrange(len(nodes))
    letter, label, children = nodes[at]
    if letter == "L":
        change = ("L", rng.choice([-label, *signed(rng, [rng.randint(1, n)])]), [])
    else:
        other = [rng.randrange(at)] if at else []
        change = rng.choice(
            [
                ("O" if letter == "A" else "A", 0, children),
                (letter, label, children[1:]),
                (letter, label, children + other),
                (letter, label, children[:-1] + other),
            ]
        )
    return [*nodes[:at], change, *nodes[at + 1 :]]


def render(nodes, n):
    lines = [f"nnf {len(nodes)} {sum(len(node[2]) for node in nodes)} {n}"]
    for letter, label, children in nodes:
        fields = [label] if letter == "L" else [label] * (letter == "O") + [len(children), *children]
        lines.append(" ".join(map(str, [letter, *fields])))
    return "\n".join(lines)


@pytest.mark.parametrize("compile", [kcomp.compile_ddnnf, kcomp.compile_obdd])
def test_a_changed_circuit_is_wrong_exactly_when_truth_tables_say_so(compile, nnf_text, write):
    rng, outcomes = random.Random(40), set()
    for clauses, n in formulas(40, 70):
        cnf, table = kcomp.CNF(clauses, n), cnf_table(clauses, n)
        circuit = compile(cnf)
        assert kcomp.verify_compiled(circuit, cnf).status == "proved"
        _, nodes = read_nnf(nnf_text(circuit))
        for _ in range(12):
            changed = mutated(nodes, n, rng)
            own, sound = judge(changed, n)
            verdict = kcomp.verify_compiled(write(render(changed, n)), cnf)
            assert verdict.status == ("proved" if sound and own == table else "wrong"), (clauses, changed)
            assert sound or verdict.node is not None
            assert not sound or own == table or tuple(verdict.counter_model) in models_of(own ^ table, n)
            outcomes.add(verdict.reason[:22])
    assert len(outcomes) == 5


@pytest.mark.parametrize("projected", [False, True])
def test_a_changed_formula_is_wrong_exactly_when_truth_tables_say_so(projected):
    rng = random.Random(41)
    for clauses, n in formulas(41, 120, most=11):
        shown = some_projection(rng, n) if projected else range(1, n + 1)
        hidden = set(range(1, n + 1)).difference(shown)
        circuit = kcomp.compile_ddnnf(kcomp.CNF(clauses, n, project=shown))
        for _ in range(6 if clauses and n else 0):
            at, extra = rng.randrange(len(clauses)), signed(rng, [rng.randint(1, n)])
            replacement = rng.choice([[], [clauses[at][1:]], [clauses[at] + extra], [clauses[at][1:] + extra]])
            changed = clauses[:at] + replacement + clauses[at + 1 :]
            tables = [exists(cnf_table(version, n), hidden, n) for version in (clauses, changed)]
            verdict = kcomp.verify_compiled(circuit, kcomp.CNF(changed, n, project=shown))
            assert verdict.status == ("proved" if tables[0] == tables[1] else "wrong"), (clauses, changed)
            assert verdict or tuple(verdict.counter_model) in models_of(tables[0] ^ tables[1], n, shown)


def test_a_shared_node_is_checked_on_every_path(write):
    """Both branches on 1 lead to (2 or 3), but the formula needs it on only one."""
    text = "nnf 10 10 3\nL 1\nL -1\nL 2\nL -2\nL 3\nA 2 3 4\nO 2 2 2 5\nA 2 0 6\nA 2 1 6\nO 1 2 7 8\n"
    for literal in (1, -1):
        verdict = kcomp.verify_compiled(write(text), kcomp.CNF([[literal, 2, 3]]))
        assert (verdict.status, verdict.counter_model) == ("wrong", [literal, -2, -3])


def test_hidden_gates_in_any_order_need_no_witnesses(monkeypatch):
    monkeypatch.setattr("kcomp.verify.encoded._MOST_WITNESSES", 0)
    rng = random.Random(42)
    for _ in range(20):
        number = dict(enumerate(rng.sample(range(1, 61), 60), 1))
        clauses = [[number[abs(lit)] * (1 if lit > 0 else -1) for lit in clause] for clause in gates(rng, 60)]
        cnf = kcomp.CNF(clauses, 60, project=[number[variable] for variable in range(1, 20)])
        assert kcomp.verify_compiled(kcomp.compile_ddnnf(cnf), cnf).status == "proved"


def test_other_declarations_are_wrong():
    circuit = kcomp.compile_ddnnf(kcomp.CNF([[1, 2]], weights={1: 0.5}, project=[1, 2]))
    for options in ({"variables": 3}, {"weights": {1: 0.25}}, {"project": [1]}):
        assert kcomp.verify_compiled(circuit, kcomp.CNF([[1, 2]], **options)).status == "wrong"


def test_a_hard_question_goes_to_the_stronger_solver(write):
    """Pigeons force variable 73, which takes more than the first solver's budget to show."""
    forced = [[*clause, 73] for clause in pigeonhole(8)]
    assert kcomp.verify_compiled(write("nnf 1 0 73\nL 73\n"), kcomp.CNF(forced)).status == "proved"
    hard = kcomp.generate("random", 230, density=4.15, seed=3)
    verdict = kcomp.verify_compiled(write("nnf 1 0 230\nO 0 0\n"), hard)
    assert (verdict.status, satisfies(verdict.counter_model, hard.clauses)) == ("wrong", True)


def test_a_proof_that_is_too_hard_is_unknown_not_wrong(write):
    verdict = kcomp.verify_compiled(write("nnf 1 0 182\nO 0 0\n"), kcomp.CNF(pigeonhole(13)), timeout=0.2)
    assert verdict.status == "unknown"
    assert verdict.established == ("decomposable", "deterministic", "the circuit entails the formula")


@pytest.mark.parametrize("seed", range(4))
def test_a_changed_formula_of_many_components_is_wrong_exactly_when_its_count_says_so(seed):
    """Too large for a truth table. Dropping a clause only adds models, which the walk must then find."""
    rng, statuses = random.Random(seed), set()
    for _ in range(12):
        clauses = banded(rng, 40) + gates(rng, 40)[: rng.choice([0, 30])]
        clauses += [sorted({*rng.choice(clauses), *signed(rng, [rng.randint(1, 40)])}) for _ in range(10)]
        circuit, true = kcomp.compile_ddnnf(kcomp.CNF(clauses, 40)), count_by_splitting(clauses, 40)
        for at in rng.sample(range(len(clauses)), 8):
            changed = clauses[:at] + clauses[at + 1 :]
            verdict = kcomp.verify_compiled(circuit, kcomp.CNF(changed, 40))
            assert verdict.status == ("proved" if count_by_splitting(changed, 40) == true else "wrong")
            assert verdict or (
                satisfies(verdict.counter_model, changed),
                satisfies(verdict.counter_model, clauses),
            ) == (True, False)
            statuses.add(verdict.status)
    assert statuses == {"proved", "wrong"}


def test_a_circuit_of_over_a_million_edges_is_proved_and_one_missing_model_is_found():
    clauses = hard_to_compile(61)
    model = kcomp.solve(clauses).model
    lacking = [*clauses, [-literal for literal in model]]
    circuit = kcomp.compile_ddnnf(kcomp.CNF(lacking), without="factoring")
    assert circuit.edges > 1_000_000
    assert kcomp.verify_compiled(circuit, kcomp.CNF(lacking)).status == "proved"
    assert kcomp.verify_compiled(circuit, kcomp.CNF(clauses)).counter_model == model
