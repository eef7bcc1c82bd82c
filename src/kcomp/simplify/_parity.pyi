from kcomp.sat._xors import Xors
from kcomp.simplify._reduced import Reduced

def eliminate_parities(formula: Reduced, xors: Xors, counting: bool, replacing: bool, effort: int) -> bool: ...
