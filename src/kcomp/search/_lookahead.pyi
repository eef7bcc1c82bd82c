from kcomp.cnf._clauses import Clauses
from kcomp.search._matrix import BitMatrix
from kcomp.search._ordered import OrderedFormula

def scattering(clauses: Clauses) -> float: ...

class LookaheadMatrix(BitMatrix):
    def __init__(self, problem: OrderedFormula) -> None: ...
