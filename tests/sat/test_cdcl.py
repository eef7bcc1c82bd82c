from formulas import pigeonhole
from pysat.solvers import Minisat22

import kcomp


def test_cdcl_agrees_with_python_sat_through_restarts_and_reductions():
    for seed in range(8):
        cnf = kcomp.generate("random", 170, seed=seed)
        with Minisat22(bootstrap_with=cnf.clauses) as theirs:
            assert kcomp.solve(cnf).satisfiable == theirs.solve()
    assert kcomp.solve(kcomp.CNF(pigeonhole(7))).satisfiable is False
