from kcomp.search._ordered import OrderedFormula

class BitMatrix:
    def __init__(self, problem: OrderedFormula, depth_weight: float) -> None: ...
