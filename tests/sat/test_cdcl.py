from formulas import pigeonhole
from pysat.solvers import Minisat22

import kcomp
from kcomp.base import stats


def test_cdcl_agrees_with_python_sat_through_restarts_and_reductions():
    with stats.gathered() as run:
        for seed in range(8):
            cnf = kcomp.generate("random", 170, seed=seed)
            with Minisat22(bootstrap_with=cnf.clauses) as theirs:
                assert kcomp.solve(cnf).satisfiable == theirs.solve()
        assert kcomp.solve(kcomp.CNF(pigeonhole(7))).satisfiable is False
    assert run.counts["restarts"] > 20
    assert run.counts["reductions"] > 2


def test_walking_finds_the_model_of_a_large_random_formula():
    cnf = kcomp.generate("random", 1000, density=4, seed=1)
    with stats.gathered() as run:
        model = set(kcomp.solve(cnf).model)
    assert run.engines["walking"]["outcome"] == "finished"
    assert all(model.intersection(clause) for clause in cnf)
