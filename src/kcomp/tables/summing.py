"""The table engine's work, from clauses to their weighted sum."""

import math
from collections.abc import Generator, Mapping
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

from kcomp.base import checkpoints, scheduler, stats
from kcomp.base._poll import Poller
from kcomp.base.numerals import to_decimal
from kcomp.base.scheduler import Work
from kcomp.cnf._clauses import Clauses
from kcomp.queries.weighted import WIDE
from kcomp.tables._filling import ROUNDING_COST
from kcomp.tables.passes import Passes, moduli_for, steps_for
from kcomp.tables.planning import Cube, Planner
from kcomp.tables.splitting import with_short_clauses

_ENTRY_BYTES = 16  # in floating point
_HOPE = 8  # times fewer steps, which planning may still bring


def summed(
    clauses: Clauses, weights: Mapping[int, Fraction], exact: bool, seed: int, threads: int, memory: int
) -> Work[Fraction | Decimal]:
    """Over the variables that occur. Weights are 0 or more, and a variable has both or neither, and then weighs 1."""
    used: Mapping[int, Any] = weights
    denominator, moduli, guess = 1, 0, 0
    if exact:
        used, denominator, bits = _as_integers(weights, len(clauses.variables()))
        moduli, guess = moduli_for(bits), moduli_for(_likely_bits(clauses, bits))
    short, keeper = with_short_clauses(clauses, seed, poller := Poller("planning tables")), checkpoints.current()
    if pieces := keeper.claim("cubes"):
        cubes = [Cube(literals, left, tree, poller) for literals, left, tree in next(pieces)]
    else:
        cubes = yield from _planned(short, guess, seed, memory // (_ENTRY_BYTES * threads), poller)
        keeper.remember("cubes", [(cube.literals, cube.clauses, cube.tree) for cube in cubes])
    stats.append("tables", lambda: {"width": max((cube.width for cube in cubes), default=0), "cubes": len(cubes)})
    passes = Passes([cube for cube in cubes if len(cube.clauses)], used, moduli, guess, threads)
    if pieces := keeper.claim("passes"):
        passes.resume(*next(pieces))
    keeper.keep("passes", passes)
    while not passes.is_finished:
        before = passes.steps
        passes.run(scheduler.SLICE)
        yield passes.steps - before, passes.steps_left / scheduler.SLICE
    sums: dict[Cube, Any] = {own.cube: own.exact() if exact else own.rounded for own in passes.sums}
    if not exact:
        used = {literal: to_decimal(weight, WIDE.prec) for literal, weight in weights.items()}
    with localcontext(WIDE):
        total = sum(sums.get(cube, 1) * _weight_outside(cube, short, used) for cube in cubes)
        return Fraction(total, denominator) if exact else Decimal(total)


def _planned(clauses: Clauses, moduli: int, seed: int, entries: int, poller: Poller) -> Work[list[Cube]]:
    planner = Planner(clauses, ROUNDING_COST + moduli, seed, poller)

    def slices_left() -> float:
        return steps_for(planner.cost, moduli) / _HOPE / scheduler.SLICE

    def planning() -> Generator[None, None, list[Cube]]:
        yield from planner.improve()
        yield
        return (yield from planner.split(entries))

    yield poller.steps, slices_left()
    return (yield from scheduler.metered(planning(), poller, slices_left))


def _weight_outside(cube: Cube, clauses: Clauses, weights: Mapping[int, Any]) -> Any:
    """Of a cube's literals, and of the variables that it leaves free."""
    free = set(clauses.variables()).difference(cube.clauses.variables(), map(abs, cube.literals))
    held = math.prod(weights.get(literal, 1) for literal in cube.literals)
    return held * math.prod(weights.get(variable, 1) + weights.get(-variable, 1) for variable in free)


def _likely_bits(clauses: Clauses, bits: int) -> int:
    """Of the sum, if the clauses were independent. That is about right for gates too."""
    return max(bits + round(sum(math.log2(1 - 0.5 ** len(clause)) for clause in clauses)), 0)


def _as_integers(weights: Mapping[int, Fraction], variables: int) -> tuple[dict[int, int], int, int]:
    """Each pair of weights times its denominator, the product of those, and a bound on the bits of any cube's sum."""
    scales = {v: math.lcm(weights[v].denominator, weights[-v].denominator) for v in weights if v > 0}
    whole = {literal: int(weight * scales[abs(literal)]) for literal, weight in weights.items()}
    bits = variables - len(scales) + sum((whole[v] + whole[-v]).bit_length() for v in scales)
    return whole, math.prod(scales.values()), bits + 1
