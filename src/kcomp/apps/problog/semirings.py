"""Evaluating a program's diagrams: natively for probabilities, and in Python for any other semiring.

The first function is the evidence, and the others are conjoined with it. Both ways give its value, and then each
function's value given it, or no values if it is impossible.
"""

import itertools
import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

from problog.evaluator import SemiringLogProbability, SemiringProbability

from kcomp.apps.problog.program import GroundDiagrams
from kcomp.obdd._function import Function
from kcomp.obdd._plain import PlainDiagram

Pair = tuple[Any, Any]

_LEAST_PLAIN = 1e-100
_ARITHMETIC = ("one", "zero", "plus", "times", "normalize", "ad_negate")


def is_probability(semiring: Any) -> bool:
    """Also for a subclass that only reads its weights in another way, as learning's does."""
    return any(
        all(getattr(type(semiring), name) is getattr(kind, name) for name in _ARITHMETIC)
        for kind in (SemiringProbability, SemiringLogProbability)
    )


def probabilities(
    functions: list[Function], diagrams: GroundDiagrams, weights: Mapping[int, Pair], semiring: Any
) -> tuple[float, list[float]]:
    """In logarithms if the semiring is, or if the evidence is so unlikely that it might underflow."""
    diagram, is_log = PlainDiagram(functions), isinstance(semiring, SemiringLogProbability)
    if not is_log:
        pairs = _by_level(diagrams, weights, operator.add, (1, 1))
        scaled = ((true / (true + false), false / (true + false)) if true + false else (0, 1) for true, false in pairs)
        values = [holds for holds, _ in diagram.chances(scaled)]
        if values[0] > _LEAST_PLAIN:
            return values[0], [value / values[0] for value in values]
    to_log, from_log = (float, float) if is_log else (_log, math.exp)
    logs = {key: (to_log(true), to_log(false)) for key, (true, false) in weights.items()}
    values = diagram.logarithms(itertools.starmap(_scaled, _by_level(diagrams, logs, _log_of_sum, (0, 0))))
    return from_log(values[0]), [from_log(min(value - values[0], 0)) for value in values if values[0] > -math.inf]


def _by_level(
    diagrams: GroundDiagrams, weights: Mapping[int, Pair], plus: Callable[[float, float], float], default: Pair
) -> list[Pair]:
    """A switch weighs its own head against all later ones."""
    pairs = dict(weights)
    for heads, switches in diagrams.chains:
        own = [pairs[head][0] for head in heads]
        later = list(itertools.accumulate(reversed(own), plus))[::-1]
        pairs |= zip(switches, zip(own, later[1:], strict=False), strict=True)
    return [pairs.get(variable, default) for variable in diagrams.order]


def _log(number: float) -> float:
    return math.log(number) if number > 0 else -math.inf


def _log_of_sum(first: float, second: float) -> float:
    least, most = sorted((first, second))
    return most if least == -math.inf else most + math.log1p(math.exp(least - most))


def _scaled(true: float, false: float) -> tuple[float, float]:
    """To sum to 1, so that a diagram may skip the variable. A switch that is never reached may have any value."""
    total = _log_of_sum(true, false)
    return (true - total, false - total) if total > -math.inf else (total, 0)


def sums(
    functions: list[Function],
    diagrams: GroundDiagrams,
    weights: Mapping[int, Pair],
    semiring: Any,
    is_conditional: bool,
) -> tuple[Any, list[Any]]:
    """As in ProbLog, a skipped variable counts only in a semiring whose two weights need not sum to one."""
    decisions, one, is_smooth = PlainDiagram(functions), semiring.one(), semiring.is_nsp()
    pairs = [weights.get(variable, (one, one)) for variable in diagrams.order]
    levels, values = [len(pairs), len(pairs)], [semiring.zero(), one]

    def below(level: int, node: int) -> Any:
        skipped = pairs[level : levels[node]] if is_smooth else ()
        return reduce(semiring.times, itertools.starmap(semiring.plus, skipped), values[node])

    for level, low, high in decisions:
        sides = zip(pairs[level], (high, low), strict=True)
        values.append(
            reduce(semiring.plus, (semiring.times(own, below(level + 1, node)) for own, node in sides if node))
        )
        levels.append(level)
    totals = [below(0, root) if root else values[0] for root in decisions.roots]
    if 0 in weights:  # the weight of true
        totals = [semiring.times(total, weights[0][0]) for total in totals]
    evidence = totals[0]
    if semiring.is_zero(evidence):
        return evidence, []
    if is_conditional or is_smooth:
        totals = [semiring.normalize(total, evidence) for total in totals]
    return evidence, totals
