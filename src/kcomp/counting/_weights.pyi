from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from kcomp.compile._builders import Builder
from kcomp.compile._problem import Problem

class WeightBuilder(Builder):
    def __init__(self, problem: Problem, shares: Mapping[int, Fraction]) -> None: ...
    def take(self, cube: list[int]) -> Decimal: ...
