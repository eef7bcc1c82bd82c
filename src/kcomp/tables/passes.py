"""Summing over the models of some cubes, in passes through their programs. Threads take different passes.

A cube's first pass is in floating point. For an exact sum it tells how many moduli are needed, and each of those takes
another pass. The Chinese remainder theorem then gives the sum, which must agree with the first pass.
"""

import itertools
import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import partial

from kcomp.base._poll import Poller
from kcomp.base.checkpoints import Pieces
from kcomp.base.errors import KcompError
from kcomp.base.threads import together
from kcomp.queries.weighted import WIDE
from kcomp.tables._filling import MODULUS_BITS, PRODUCTS_PER_STEP, ROUNDING_COST, Filler
from kcomp.tables._program import TableProgram
from kcomp.tables.planning import Cube

_SLACK = 1 << 20  # rounding moves a sum of positive terms by far less than one part in this


class CubeSum:
    """What the passes have found for one cube. It needs at most `moduli` residues."""

    def __init__(self, cube: Cube, moduli: int) -> None:
        self.cube, self.moduli, self.begun = cube, moduli, 0
        self.program: TableProgram | None = None
        self.rounded: Decimal | None = None
        self.residues: dict[int, int] = {}

    def exact(self) -> int:
        total, product = 0, 1
        for modulus, residue in self.residues.items():
            total += product * ((residue - total) * pow(product, -1, modulus) % modulus)
            product *= modulus
        if abs(total - (rounded := self.rounded_up())) > rounded // _SLACK + 2:
            raise KcompError("internal error: the exact sum of the tables differs from the rounded one")
        return total

    def rounded_up(self) -> int:
        assert self.rounded is not None
        return math.ceil(Fraction(self.rounded))


class _Lane:
    """One thread's tables, and the sum and the modulus that they are filled for. Modulus 0 is floating point."""

    def __init__(self) -> None:
        self.poller = Poller("filling tables")
        self.filler = Filler(self.poller)
        self.task: tuple[CubeSum, int] | None = None


class Passes:
    """For cubes with clauses, and weights of 0 or more, by literal. An unlisted literal weighs 1.

    An exact sum needs integer weights, and at most `moduli`, but more likely `guess`. Both are 0 for a rounded one.
    """

    def __init__(
        self, cubes: Sequence[Cube], weights: Mapping[int, Fraction | int], moduli: int, guess: int, threads: int
    ) -> None:
        self.sums, self._weights, self._guess = [CubeSum(cube, moduli) for cube in cubes], weights, guess
        self._lanes, self._lock = [_Lane() for _ in range(threads)], threading.Lock()
        self._pending, self._moduli, self._more_moduli = self.sums[::-1], [0], _coprime_moduli()
        self._steps_earlier = 0.0  # before a checkpoint

    @property
    def steps(self) -> int:
        return sum(lane.poller.steps for lane in self._lanes)

    @property
    def steps_left(self) -> float:
        steps = (steps_for(own.cube.cost, self._guess if own.rounded is None else own.moduli) for own in self.sums)
        return max(sum(steps) - self.steps - self._steps_earlier, 0)

    @property
    def is_finished(self) -> bool:
        return not self._pending and all(lane.task is None for lane in self._lanes)

    def saved(self) -> Pieces:
        """The passes that have ended."""
        yield self._guess, [(own.rounded, own.moduli, own.residues.copy()) for own in self.sums]

    def resume(self, guess: int, found: list[tuple[Decimal | None, int, dict[int, int]]]) -> None:
        """With threads a later pass may have ended before an earlier one, and is then made again."""
        self._guess = guess
        for own, (rounded, moduli, residues) in zip(self.sums, found, strict=True):
            if rounded is not None:
                own.rounded, own.moduli, own.begun = rounded, moduli, 1
                while (modulus := self._modulus(own.begun)) in residues:
                    own.residues[modulus], own.begun = residues[modulus], own.begun + 1
                self._steps_earlier += steps_for(own.cube.cost, own.begun - 1)

    def _modulus(self, number: int) -> int:
        if number == len(self._moduli):
            self._moduli.append(next(self._more_moduli))
        return self._moduli[number]

    def run(self, steps: int) -> None:
        """Each thread goes on for about this many steps."""
        together([partial(self._work, lane, lane.poller.steps + steps) for lane in self._lanes])

    def _work(self, lane: _Lane, stop: int) -> None:
        while lane.poller.steps < stop and (lane.task or self._begin(lane)):
            if lane.filler.run(stop - lane.poller.steps):
                self._finish(lane)

    def _begin(self, lane: _Lane) -> bool:
        with self._lock:
            while self._pending and self._pending[-1].begun > self._pending[-1].moduli:
                self._pending.pop().program = None
            if not self._pending:
                return False
            own = self._pending[-1]
            own.program = program = own.program or own.cube.program()
            lane.task, own.begun = (own, self._modulus(own.begun)), own.begun + 1
        lane.filler.begin(program, self._weights, lane.task[1])
        return True

    def _finish(self, lane: _Lane) -> None:
        assert lane.task is not None
        (own, modulus), lane.task = lane.task, None
        with self._lock, localcontext(WIDE):
            if modulus:
                own.residues[modulus] = lane.filler.residue()
                return
            own.rounded = lane.filler.rounded()
            if own.moduli:
                most = own.rounded_up()
                self._guess = own.moduli = min(own.moduli, moduli_for((most + most // _SLACK + 2).bit_length()))


def _coprime_moduli() -> Iterator[int]:
    """Moduli need not be primes, but no two may share a factor."""
    product = 1
    for modulus in itertools.count((1 << MODULUS_BITS) - 1, -2):
        if math.gcd(modulus, product % modulus) == 1:
            product *= modulus
            yield modulus


def moduli_for(bits: int) -> int:
    """Each modulus is so near its power of 2 that all of them together lose less than one bit."""
    return bits // MODULUS_BITS + 1


def steps_for(products: float, moduli: float) -> float:
    return products * (ROUNDING_COST + moduli) / PRODUCTS_PER_STEP
