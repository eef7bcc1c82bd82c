"""Estimating a count by hashing, as ApproxMC does (Chakraborty, Meel and Vardi, 2016; Yang and Meel, 2023).

A round adds random XORs over a support until few models are left, and scales their number back up. The
estimate is the median of the rounds.
"""

import math
import random
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from kcomp.base.scheduler import Work
from kcomp.cnf._clauses import Clauses
from kcomp.sat._gauss import add_parities
from kcomp.sat._incremental import add_clause, inherit, model_over, solve_under
from kcomp.sat._solver import Solver
from kcomp.sat._xors import Xors
from kcomp.simplify._reduced import Reduced

_LARGEST_EPSILON = 2.0  # a looser guarantee saves next to nothing
_TOO_HIGH = 0.169  # the most that one round is too high with, for any such epsilon
_CONFLICTS_PER_TURN = 2000
_CALL_COST = 5000  # steps: what Python spends around one model
_MOST_OWN_XORS = 500  # every decision reads each row


class TooManyVariablesError(Exception):
    """The XORs over the support do not fit in a matrix."""


class Plan(NamedTuple):
    """A cell is small with fewer than `threshold` models, and then counts as at least `least`."""

    threshold: int
    least: float
    rounds: int


def plan_for(epsilon: float, delta: float) -> Plan:
    """The figures are those of Yang and Meel's Lemma 4."""
    epsilon = min(epsilon, _LARGEST_EPSILON)
    pivot = 9.84 * (1 + 1 / epsilon) ** 2
    if epsilon < math.sqrt(2) - 1:
        least, too_low = pivot * math.sqrt(1 + 2 * epsilon) / 2, 0.262
    else:
        least, too_low = (pivot / math.sqrt(2), 0.157) if epsilon < 1 else (pivot, 0.085)
    rounds = next(t for t in count(1, 2) if _most_fail(t, too_low) + _most_fail(t, _TOO_HIGH) <= delta)
    return Plan(math.ceil(1 + pivot * (1 + epsilon / (1 + epsilon))), least, rounds)


def _most_fail(rounds: int, chance: float) -> float:
    failures = range(rounds // 2 + 1, rounds + 1)
    return sum(math.comb(rounds, k) * chance**k * (1 - chance) ** (rounds - k) for k in failures)


class Cells:
    """Assignments to the support, and XORs over it, are masks. An XOR's lowest bit is its parity."""

    def __init__(self, formula: Reduced, plan: Plan, seed: int) -> None:
        self._formula, self._support, self._plan = formula, formula.shown(), plan
        self._random = random.Random(seed)
        self._own_rows = Xors(formula.clauses, formula.poller).rows
        if len(self._own_rows) > _MOST_OWN_XORS:
            self._own_rows = Clauses()
        self._xors: list[int] = []
        self._models: list[int] = []
        self._solver: Solver | None = None
        self._charged = formula.poller.steps

    def estimate(self) -> Work[tuple[Fraction, bool]]:
        """Of the assignments to the support that extend to a model, and whether it is their exact number."""
        estimates: list[Fraction] = []
        xors = yield from self._first_guess()
        while len(estimates) < self._plan.rounds:
            xors, size = yield from self._round(xors)
            if xors == 0:
                return Fraction(size), True
            estimates.append(Fraction(max(size, self._plan.least)) * (1 << xors))
            self._xors = []
        return sorted(estimates)[len(estimates) // 2], False

    def _first_guess(self) -> Work[int]:
        """One model for each question is enough to see about how many XORs leave none."""
        low, high = 0, len(self._support) + 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if (yield from self._size(middle, 1)) else (low, middle)
        return max(low - self._plan.threshold.bit_length() + 2, 0)

    def _round(self, xors: int) -> Work[tuple[int, int]]:
        """The fewest XORs that leave a small cell, searched from a guess, and that cell's size."""
        threshold, large, small, stride = self._plan.threshold, -1, (math.inf, 0), 1
        while small[0] - large > 1:
            size = yield from self._size(xors, threshold)
            if size < threshold:
                small = (xors, size)
                xors -= max((threshold // max(size, 1)).bit_length() - 1, 1)
            else:
                large, xors, stride = xors, xors + stride, 2 * stride
            xors = int(min(max(xors, large + 1), small[0] - 1))
        return int(small[0]), small[1]

    def _size(self, xors: int, most: int) -> Work[int]:
        """The models under the first XORs, counted up to `most`."""
        while len(self._xors) < xors:
            self._xors.append(self._random.getrandbits(len(self._support) + 1))
        rows = self._xors[:xors]
        known = [model for model in self._models if all((model & row).bit_count() & 1 for row in rows)]
        if len(known) >= most:
            return most
        solver = self._solver_under(rows)
        for model in known:
            add_clause(solver, [-v if model >> place & 1 else v for place, v in enumerate(self._support, 1)])
        size = len(known)
        while size < most:
            answer = solve_under(solver, [], _CONFLICTS_PER_TURN)
            steps, self._charged = self._formula.poller.steps - self._charged, self._formula.poller.steps
            yield steps + _CALL_COST
            if answer is False:
                break
            if answer:
                literals = model_over(solver, self._support)
                self._models.append(int("".join("01"[literal > 0] for literal in reversed(literals)) + "1", 2))
                add_clause(solver, [-literal for literal in literals])
                size += 1
        return size

    def _solver_under(self, xors: list[int]) -> Solver:
        """A new one, since what the last has learnt may rest on other XORs."""
        solver, rows = self._formula.solver(), self._own_rows.copy()
        for xor in xors:
            digits = reversed(format(xor >> 1, "b"))
            row = [variable for variable, digit in zip(self._support, digits, strict=False) if digit == "1"]
            if xor & 1 and not row:
                continue
            rows.append([-row[0], *row[1:]] if xor & 1 else row)
        if not add_parities(solver, rows):
            raise TooManyVariablesError
        if self._solver is not None:
            inherit(solver, self._solver)
        self._solver = solver
        return solver
