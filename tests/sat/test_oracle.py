import random

from formulas import formulas, some_literals
from oracles import cnf_table, cube_table

from kcomp.sat.oracle import Oracle

FAR = 1_000_000


def test_models_and_cores_keep_numbers_that_are_far_apart():
    rng = random.Random(1)
    for clauses, n in formulas(1, 150):
        number = {v: v * rng.choice([1, FAR]) for v in range(1, n + 1)}
        number |= {-v: -own for v, own in number.items()}
        back, table = {own: literal for literal, own in number.items()}, cnf_table(clauses, n)
        with Oracle([number[literal] for literal in clause] for clause in clauses) as oracle:
            for assume in (some_literals(rng, range(1, n + 1)) for _ in range(4)):
                assert oracle.solve([number[own] for own in assume]) == bool(table & cube_table(assume, n))
                if table & cube_table(assume, n):
                    model = [back[own] for own in oracle.model(number[v] for v in range(1, n + 1))]
                    assert table & cube_table([*model, *assume], n)
                else:
                    core = [back[own] for own in oracle.core()]
                    assert (set(core) <= set(assume), table & cube_table(core, n)) == (True, 0)
