"""Expanding universal variables, innermost first (Biere, 2004)."""

import itertools
import math
from collections import defaultdict

from kcomp.apps.qbf.matrix import PYTHON_STEPS, Matrix, Witness, reduced
from kcomp.base import limits
from kcomp.base.errors import MemoryLimitError
from kcomp.base.scheduler import GaveUpError, Work
from kcomp.cnf._clauses import MAX_VARIABLES, Clauses
from kcomp.sat.first_model import seek_model
from kcomp.simplify._reduced import Reduced


class _Expansion:
    def __init__(self, matrix: Matrix, total: int) -> None:
        self.level, self.total, self.size = dict(matrix.level), total, 0
        self.clauses: dict[int, list[int]] = {}
        self._holders: defaultdict[int, set[int]] = defaultdict(set)
        self._keys = itertools.count()
        for clause in matrix.clauses:
            self._add(clause)

    def _add(self, clause: list[int]) -> None:
        self.clauses[key := next(self._keys)] = clause
        self.size += len(clause)
        for literal in clause:
            self._holders[abs(literal)].add(key)
        if key % 1000 == 0:
            limits.current().check()

    def _remove(self, key: int) -> list[int]:
        clause = self.clauses.pop(key)
        self.size -= len(clause)
        for literal in clause:
            self._holders[abs(literal)].remove(key)
        return clause

    def _reach(self, universal: int) -> tuple[list[int], set[int]]:
        """The inner existentials that may depend on it, as clauses link them, and all their clauses."""
        found, keys = {universal: None}, set[int]()
        pending, level = [universal], self.level[universal]
        while pending:
            for key in sorted(self._holders[pending.pop()] - keys):
                keys.add(key)
                for variable in map(abs, self.clauses[key]):
                    if self.level[variable] > level and variable not in found:
                        found[variable] = None
                        pending.append(variable)
        return list(found)[1:], keys

    def expand(self, universal: int) -> None:
        """It is false in the clauses that it reaches, and true in a copy of them. No universal is further in."""
        inner, keys = self._reach(universal)
        rows = [self._remove(key) for key in sorted(keys)]
        signs = {literal for row in rows for literal in row if abs(literal) == universal}
        twin = {}
        if len(signs) == 2:
            if self.total + len(inner) > MAX_VARIABLES:
                raise MemoryLimitError(f"the expansion needs more than {MAX_VARIABLES:d} variables")
            for variable in inner:
                self.total += 1
                twin[variable], twin[-variable], self.level[self.total] = self.total, -self.total, self.level[variable]
        # With one sign, only the value that falsifies it matters.
        for false, names in zip(sorted(signs) or [universal], ({}, twin), strict=False):
            for row in rows:
                if -false not in row:
                    self._add(reduced((names.get(lit, lit) for lit in row if lit != false), self.level))


def expanded(matrix: Matrix, total: int, most_size: float = math.inf) -> Work[Clauses]:
    """Clauses with the same solutions at level 0, if all else is existential. Copies are numbered after `total`."""
    expansion = _Expansion(matrix, total)
    for level, block in reversed(matrix.blocks().items()):
        for universal in block if level % 2 else ():
            before = expansion.size
            expansion.expand(universal)
            if expansion.size > most_size:
                raise GaveUpError
            yield 20 * PYTHON_STEPS * (1 + abs(expansion.size - before))
    return Clauses(expansion.clauses.values())


def decide_by_expansion(matrix: Matrix, seed: int, most_size: float = math.inf) -> Work[Witness]:
    clauses = yield from expanded(matrix, matrix.total, most_size)
    formula = Reduced(clauses)
    solver = formula.solver()
    if not (yield from seek_model(solver, formula.clauses, formula.variables, formula.poller)):
        return None
    return {lit for lit in formula.in_input_terms(solver.signs(), clauses.largest) if matrix.level.get(lit) == 0}
