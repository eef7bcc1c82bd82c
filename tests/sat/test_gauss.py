import random

from formulas import parity_formulas, some_literals
from oracles import cnf_table, cube_table, models_of, xor_table

from kcomp.base._poll import Poller
from kcomp.cnf._clauses import Clauses
from kcomp.sat._gauss import add_parities
from kcomp.sat._incremental import add_clause, model_over, solve_under
from kcomp.sat._solver import Solver


def test_a_solver_with_rows_finds_each_model_once():
    rng = random.Random(3)
    for rows, clauses, n in parity_formulas(3, 400, most=12):
        solver, variables = Solver(Clauses(clauses), n, Poller("testing")), range(1, n + 1)
        assert add_parities(solver, Clauses(rows))
        table, assume, found = cnf_table(clauses, n) & xor_table(rows, n), some_literals(rng, variables), []
        for literals in (assume, []):
            while solve_under(solver, literals):
                found.append(tuple(model_over(solver, variables)))
                add_clause(solver, [-literal for literal in found[-1]])
            assert sorted(found) == models_of(table & cube_table(literals, n), n), (rows, clauses, literals)
