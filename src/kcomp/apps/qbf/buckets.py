"""Quantifying OBDDs in buckets, innermost block first (Pan and Vardi, 2004)."""

import math
from collections import defaultdict

from kcomp.apps.qbf.matrix import PYTHON_STEPS, Matrix, Witness
from kcomp.base.scheduler import Work
from kcomp.cnf._clauses import Clauses
from kcomp.obdd.buckets import CheapestFirst
from kcomp.obdd.elimination import Bucket, Conjoiner
from kcomp.obdd.manager import OBDD, OBDDManager
from kcomp.obdd.orders import by_method


class Diagrams(Conjoiner):
    """For the variables of a matrix. Gives up beyond `most_nodes`."""

    def __init__(self, matrix: Matrix, seed: int, most_nodes: float = math.inf) -> None:
        super().__init__(
            OBDDManager(matrix.total, order=by_method(Clauses(matrix.clauses), "auto", seed)), True, most_nodes
        )

    def quantify(self, function: OBDD, variables: list[int], level: int) -> Work[OBDD]:
        if level % 2:
            return ~(yield from self.product([~function], variables))
        return (yield from self.product([function], variables))


class _Elimination:
    """Each function waits at the level of its innermost variable."""

    def __init__(self, matrix: Matrix, seed: int, most_nodes: float) -> None:
        self.matrix, self.diagrams = matrix, Diagrams(matrix, seed, most_nodes)
        self.waiting: defaultdict[int, list[OBDD]] = defaultdict(list)
        self.outermost: list[Bucket] = []  # those of level 0, for a model
        self.is_false = False
        for clause in matrix.clauses:
            self._place(self.diagrams.clause(clause))

    def _place(self, function: OBDD) -> None:
        self.is_false |= function == self.diagrams.false
        if support := function.support():
            self.waiting[max(self.matrix.level[variable] for variable in support)].append(function)

    def down_to(self, last: int) -> Work[None]:
        yield 10 * PYTHON_STEPS * self.matrix.size
        for level, block in reversed(self.matrix.blocks().items()):
            if level >= last and not self.is_false:
                yield from self._universal(level) if level % 2 else self._existential(level, block)

    def _universal(self, level: int) -> Work[None]:
        for function in self.waiting.pop(level, ()):
            own = [variable for variable in function.support() if self.matrix.level[variable] == level]
            self._place((yield from self.diagrams.quantify(function, own, level)))

    def _existential(self, level: int, block: list[int]) -> Work[None]:
        buckets = CheapestFirst(block)
        for function in self.waiting.pop(level, ()):
            buckets.add(function)
        for function in (yield from self.diagrams.eliminate(buckets, None if level else self.outermost)):
            self._place(function)


def decide_in_buckets(matrix: Matrix, seed: int, most_nodes: float = math.inf) -> Work[Witness]:
    elimination = _Elimination(matrix, seed, most_nodes)
    yield from elimination.down_to(0)
    return None if elimination.is_false else elimination.diagrams.model(elimination.outermost)


def outermost_function(matrix: Matrix, seed: int, most_nodes: float = math.inf) -> Work[OBDD]:
    """Over the variables of level 0."""
    elimination = _Elimination(matrix, seed, most_nodes)
    yield from elimination.down_to(1)
    if elimination.is_false:
        return elimination.diagrams.false
    # From the bottom up, each step adds to the top of the result.
    place = {variable: at for at, variable in enumerate(elimination.diagrams.true.manager.order)}
    functions = sorted(elimination.waiting[0], key=lambda function: place[function.variable or 0])
    return (yield from elimination.diagrams.product(functions))
