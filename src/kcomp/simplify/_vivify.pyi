from kcomp.sat._solver import Solver
from kcomp.simplify._reduced import Reduced

def strengthen(formula: Reduced, solver: Solver, effort: int) -> None: ...
