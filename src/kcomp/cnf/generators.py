"""Seeded families of formulas for experiments."""

import inspect
import itertools
import math
import random
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from kcomp.base.errors import UsageError
from kcomp.base.options import SEED, check_choice, warn_if_given, whole_number
from kcomp.cnf._clauses import MAX_CLAUSES, MAX_VARIABLES
from kcomp.cnf.formula import CNF

Family = tuple[int, float, Iterator[Sequence[int]]]
"""The variable total, a bound on the number of clauses, and the clauses."""


def _at_most_one(variables: Sequence[int]) -> Iterator[list[int]]:
    return ([-a, -b] for a, b in itertools.combinations(variables, 2))


def _random(n: int, rng: random.Random, clauses: int | None = None, density: float | None = None, k: int = 3) -> Family:
    if clauses is not None and density is not None:
        raise UsageError("give clauses or density, not both")
    if not 1 <= k <= n:
        raise UsageError(f"k must be from 1 to the {n} variables, not {k}")
    total = round(min(n * (4.26 if density is None else density), 1e18)) if clauses is None else clauses
    variables = range(1, n + 1)
    return n, total, ([rng.choice((v, -v)) for v in sorted(rng.sample(variables, k))] for _ in range(total))


def _pigeonhole(n: int, rng: random.Random, pigeons: int | None = None) -> Family:
    pigeons = n + 1 if pigeons is None else pigeons

    def clauses() -> Iterator[Sequence[int]]:
        for pigeon in range(pigeons):
            yield range(pigeon * n + 1, pigeon * n + n + 1)
        for hole in range(1, n + 1):
            yield from _at_most_one(range(hole, pigeons * n + 1, n))

    return pigeons * n, n * pigeons**2 / 2, clauses()


def _parity(n: int, rng: random.Random) -> Family:
    def clauses() -> Iterator[Sequence[int]]:
        so_far = 1
        for bit in range(2, n + 1):
            a, b, out = so_far, bit, n + bit - 1
            yield from ([-a, -b, -out], [a, b, -out], [a, -b, out], [-a, b, out])
            so_far = out
        yield [so_far] if n else []

    return max(0, 2 * n - 1), 4 * n, clauses()


def _colouring(n: int, rng: random.Random, edges: int | None = None, colours: int = 3) -> Family:
    pairs = n * (n - 1) // 2
    edges = min(2 * n, pairs) if edges is None else edges
    if edges > pairs:
        raise UsageError(f"{n} vertices have room for {pairs} edges, not {edges}")

    def clauses() -> Iterator[Sequence[int]]:
        for vertex in range(n):
            own = range(vertex * colours + 1, (vertex + 1) * colours + 1)
            yield own
            yield from _at_most_one(own)
        for pair in sorted(rng.sample(range(pairs), edges)):
            b = (1 + math.isqrt(1 + 8 * pair)) // 2
            a = pair - b * (b - 1) // 2
            yield from ([-(a * colours + colour), -(b * colours + colour)] for colour in range(1, colours + 1))

    return n * colours, colours * (edges + n * colours / 2), clauses()


def _queens(n: int, rng: random.Random) -> Family:
    def clauses() -> Iterator[Sequence[int]]:
        lines: dict[tuple[int, int], list[int]] = {}
        for row, column in itertools.product(range(n), repeat=2):
            for line in enumerate((row, column, row + column, row - column)):
                lines.setdefault(line, []).append(row * n + column + 1)
        yield from (lines[0, row] for row in range(n))
        for squares in lines.values():
            yield from _at_most_one(squares)

    return n * n, 2 * n**3, clauses()


FAMILIES: dict[str, Callable[..., Family]] = {
    "random": _random,
    "pigeonhole": _pigeonhole,
    "parity": _parity,
    "colouring": _colouring,
    "queens": _queens,
}
_RANDOM = ("random", "colouring")


def generate(family: str, n: int, *, seed: int = 0, **options: Any) -> CNF:
    """A formula of size `n` from a family, with that family's options.

    - `random`: `n` variables; `clauses` or `density` (4.26), of `k` (3) distinct variables each.
    - `pigeonhole`: `n` holes; `pigeons` (n + 1) each take at least one, and no two share.
    - `parity`: an odd number of `n` inputs are true, by a chain of XOR gates: 2^(n-1) models.
    - `colouring`: a random graph of `n` vertices and `edges` (2n), in `colours` (3).
    - `queens`: `n` queens on an n by n board.
    """
    check_choice("the family", family, tuple(FAMILIES))
    if not isinstance(seed, int | float | str | bytes | None):
        seed = whole_number("seed", seed)
    if family not in _RANDOM:
        warn_if_given(f"{family} is not random", (SEED, seed))
    known = list(inspect.signature(FAMILIES[family]).parameters)[2:]
    for name, value in {"n": n, **options}.items():
        if name not in ("n", *known):
            raise UsageError(f"{family} has no option {name}; it takes {', '.join(known) or 'none'}")
        if not isinstance(value, (int, float) if name == "density" else int) or not value >= 0:
            raise UsageError(f"{name} must be a number of 0 or more, not {value!r}")
    variables, bound, clauses = FAMILIES[family](n, random.Random(seed), **options)
    if variables > MAX_VARIABLES or bound > MAX_CLAUSES:
        raise UsageError(f"that is past the limits of {MAX_VARIABLES:d} variables and {MAX_CLAUSES:d} clauses")
    return CNF(clauses, variables)
