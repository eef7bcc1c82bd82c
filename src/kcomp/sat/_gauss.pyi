from kcomp.cnf._clauses import Clauses
from kcomp.sat._solver import Solver

def add_parities(solver: Solver, rows: Clauses) -> bool: ...
