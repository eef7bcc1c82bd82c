from kcomp.simplify._reduced import Reduced

GENTLE: int

def eliminate(formula: Reduced, defined: bool, growth: int, effort: int) -> int: ...
