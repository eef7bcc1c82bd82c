"""Summing over a formula's models in passes through one program. Threads take different slices and passes.

The first pass is in floating point. For an exact sum it tells how many moduli are needed, and each of those takes
another pass. The Chinese remainder theorem then gives the sum, which must agree with the first pass.
"""

import math
import threading
from collections.abc import Mapping
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import partial

from kcomp.base._poll import Poller
from kcomp.base.errors import KcompError
from kcomp.base.threads import together
from kcomp.queries.weighted import WIDE
from kcomp.tables._filling import (
    MODULUS_BITS,
    PRODUCTS_PER_STEP,
    ROUNDING_COST,
    ResidueTables,
    RoundedTables,
)
from kcomp.tables._program import Program

_SLACK = 1 << 20  # rounding moves a sum of positive terms by far less than one part in this


class _Lane:
    """One thread's tables, and the pass and slice that they are filled for."""

    def __init__(self) -> None:
        self.poller = Poller("filling tables")
        self.tables: RoundedTables | ResidueTables | None = None
        self.task: tuple[int, int] | None = None


class Passes:
    """For weights of 0 or more, by literal; an unlisted one weighs 1. The sum is `rounded`, and for integers `exact`.

    `bits` bounds the length of the exact sum, or is None if that is not wanted. It may need `guess` moduli.
    """

    def __init__(self, program: Program, weights: Mapping[int, Fraction | int], bits: int | None, guess: int, threads: int) -> None:
        self._program, self._weights, self._slices = program, weights, 1 << program.fixed
        self._lanes, self._lock = [_Lane() for _ in range(threads)], threading.Lock()
        self._is_exact, self._needed = bits is not None, 0 if bits is None else moduli_for(bits)
        self._parts: dict[int, Decimal] = {}
        self._moduli: list[int] = []
        self._residues: list[int] = []
        self._begun, self._guess = 0, guess

    @property
    def steps(self) -> int:
        return sum(lane.poller.steps for lane in self._lanes)

    @property
    def steps_left(self) -> float:
        moduli = self._needed if len(self._parts) == self._slices else self._guess
        return max(steps_for(self._program.cost * self._slices, moduli) - self.steps, 0)

    @property
    def is_finished(self) -> bool:
        return not self._has_tasks() and all(lane.task is None for lane in self._lanes)

    def run(self, steps: int) -> None:
        """Each thread goes on for about this many steps."""
        together([partial(self._work, lane, lane.poller.steps + steps) for lane in self._lanes])

    def rounded(self) -> Decimal:
        with localcontext(WIDE):
            return sum((self._parts[part] for part in range(self._slices)), Decimal(0))

    def exact(self) -> int:
        total, product = 0, 1
        for modulus, residue in zip(self._moduli[: self._needed], self._residues, strict=False):
            total += product * ((residue - total) * pow(product, -1, modulus) % modulus)
            product *= modulus
        if abs(total - (rounded := self._rounded_up())) > rounded // _SLACK + 2:
            raise KcompError("internal error: the exact sum of the tables differs from the rounded one")
        return total

    def _rounded_up(self) -> int:
        return math.ceil(Fraction(self.rounded()))

    def _has_tasks(self) -> bool:
        return self._begun < (1 + self._needed) * self._slices

    def _work(self, lane: _Lane, stop: int) -> None:
        while lane.poller.steps < stop and (lane.task or self._begin(lane)):
            assert lane.tables is not None
            if lane.tables.run(stop - lane.poller.steps):
                self._finish(lane)

    def _begin(self, lane: _Lane) -> bool:
        with self._lock:
            if not self._has_tasks():
                return False
            lane.task = number, part = divmod(self._begun, self._slices)
            self._begun += 1
            if number > len(self._moduli):
                self._add_modulus()
        if number:
            if not isinstance(lane.tables, ResidueTables):
                lane.tables = None  # first, so that two arenas are never held
                lane.tables = ResidueTables(self._program, lane.poller, self._weights)
            lane.tables.begin(part, self._moduli[number - 1])
        else:
            if not isinstance(lane.tables, RoundedTables):
                lane.tables = RoundedTables(self._program, lane.poller, self._weights)
            lane.tables.begin(part)
        return True

    def _add_modulus(self) -> None:
        """Moduli need not be primes, but no two may share a factor."""
        modulus, product = self._moduli[-1] - 2 if self._moduli else (1 << MODULUS_BITS) - 1, math.prod(self._moduli)
        while math.gcd(modulus, product) > 1:
            modulus -= 2
        self._moduli.append(modulus)
        self._residues.append(0)

    def _finish(self, lane: _Lane) -> None:
        assert lane.task is not None
        number, part = lane.task
        with self._lock:
            if isinstance(lane.tables, ResidueTables):
                self._residues[number - 1] += lane.tables.total()
            elif lane.tables is not None:
                with localcontext(WIDE):
                    self._parts[part] = lane.tables.total()
                if self._is_exact and len(self._parts) == self._slices:
                    most = self._rounded_up()
                    self._needed = moduli_for((most + most // _SLACK + 2).bit_length())
            lane.task = None


def moduli_for(bits: int) -> int:
    """Each modulus is so near its power of 2 that all of them together lose less than one bit."""
    return bits // MODULUS_BITS + 1


def steps_for(products: float, moduli: float) -> float:
    return products * (ROUNDING_COST + moduli) / PRODUCTS_PER_STEP
