"""The table engine's work, from clauses to their weighted sum."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction

from kcomp.base import scheduler, stats
from kcomp.base._poll import Poller
from kcomp.base.scheduler import Work
from kcomp.cnf._clauses import Clauses
from kcomp.tables._filling import ROUNDING_COST
from kcomp.tables.passes import Passes, moduli_for, steps_for
from kcomp.tables.planning import Planner
from kcomp.tables.splitting import with_short_clauses

_ENTRY_BYTES = 16  # in floating point
_HOPE = 8  # times fewer steps, which annealing may still bring


def summed(
    clauses: Clauses, weights: Mapping[int, Fraction], exact: bool, seed: int, threads: int, memory: int
) -> Work[Fraction | Decimal]:
    """Over the variables that occur. Weights are 0 or more, and a variable has both or neither, and then weighs 1."""
    whole, denominator, bits = _as_integers(weights, len(clauses.variables()))
    poller, moduli = Poller("planning tables"), moduli_for(_likely_bits(clauses, bits)) * exact
    planner = Planner(with_short_clauses(clauses, seed, poller), seed, poller)

    def planning() -> Iterator[float]:
        yield _HOPE
        yield from (_HOPE for _ in planner.improve(ROUNDING_COST + moduli))
        yield from (1 for _ in planner.fit(memory // (_ENTRY_BYTES * threads)))

    before = 0
    for hope in planning():
        yield poller.steps - before, steps_for(planner.cost, moduli) / hope / scheduler.SLICE
        before = poller.steps
    program = planner.program()
    stats.append("tables", lambda: {"width": program.width, "slices": 1 << program.fixed})
    passes = Passes(program, whole if exact else weights, bits if exact else None, moduli, threads)
    while not passes.is_finished:
        before = passes.steps
        passes.run(scheduler.SLICE)
        yield passes.steps - before, passes.steps_left / scheduler.SLICE
    return Fraction(passes.exact(), denominator) if exact else passes.rounded()


def _likely_bits(clauses: Clauses, bits: int) -> int:
    """Of the sum, if the clauses were independent. That is about right for gates too."""
    return max(bits + round(sum(math.log2(1 - 0.5 ** len(clause)) for clause in clauses)), 0)


def _as_integers(weights: Mapping[int, Fraction], variables: int) -> tuple[dict[int, int], int, int]:
    """Each pair of weights times its denominator, the product of those, and a bound on the bits of the sum."""
    scales = {v: math.lcm(weights[v].denominator, weights[-v].denominator) for v in weights if v > 0}
    whole = {literal: int(weight * scales[abs(literal)]) for literal, weight in weights.items()}
    bits = variables - len(scales) + sum((whole[v] + whole[-v]).bit_length() for v in scales)
    return whole, math.prod(scales.values()), bits + 1
