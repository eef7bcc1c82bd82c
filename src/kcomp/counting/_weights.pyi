from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from kcomp.search._builders import Builder
from kcomp.search._ordered import OrderedFormula

class WeightBuilder(Builder):
    def __init__(self, problem: OrderedFormula, shares: Mapping[int, Fraction]) -> None: ...
    def take(self, cube: list[int]) -> Decimal: ...
