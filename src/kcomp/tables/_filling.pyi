from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from kcomp.base._poll import Poller
from kcomp.tables._program import TableProgram

MODULUS_BITS: int
PRODUCTS_PER_STEP: int
ROUNDING_COST: int

class Filler:
    def __init__(self, poller: Poller) -> None: ...
    def begin(self, program: TableProgram, weights: Mapping[int, Fraction | int], modulus: int) -> None: ...
    def run(self, steps: int) -> bool: ...
    def residue(self) -> int: ...
    def rounded(self) -> Decimal: ...
