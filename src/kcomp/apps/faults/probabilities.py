"""The values of Open-PSA's expressions. A random deviate stands for its mean."""

import itertools
import math
import operator
import re
from collections.abc import Callable
from functools import reduce

from kcomp.apps.faults.definitions import Definitions
from kcomp.apps.faults.elements import Element
from kcomp.base.errors import warn
from kcomp.cnf.graph import uses_first

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_OTHER_UNITS = ("years", "years-1", "fit")


def _exponential(rate: float, time: float) -> float:
    if min(rate, time) < 0:
        raise ValueError
    return -math.expm1(-rate * time)


def _glm(on_demand: float, failure: float, repair: float, time: float) -> float:
    if min(failure, repair) < 0 or not 0 <= on_demand <= 1:
        raise ValueError
    settled = _exponential(rate := failure + repair, time)
    return on_demand * (1 - settled) + (failure / rate * settled if rate else 0)


def _weibull(scale: float, shape: float, start: float, time: float) -> float:
    return _exponential(math.pow(max(time - start, 0) / scale, shape), 1)


def _periodic_test(rate: float, interval: float, first: float, time: float) -> float:
    """At the moment of a test, it has not yet been made."""
    return _exponential(rate, time if time <= first else math.fmod(time - first, interval) or interval)


def _lognormal(first: float, second: float, level: float | None = None) -> float:
    return math.exp(first + second**2 / 2) if level is None else first


def _folded(operation: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *values: reduce(operation, values)


_UNARY = "acos asin atan ceil cos cosh exp floor log log10 sin sinh sqrt tan tanh"
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}
# How many arguments each takes, where no number means one or more.
_OPERATIONS: dict[str, tuple[tuple[int, ...], Callable[..., float]]] = {
    **{name: ((1,), getattr(math, name)) for name in _UNARY.split()},
    **{name: ((2,), getattr(operator, own)) for name, own in _COMPARISONS.items()},
    "pi": ((0,), lambda: math.pi),
    "neg": ((1,), operator.neg),
    "abs": ((1,), abs),
    "not": ((1,), operator.not_),
    "mod": ((2,), lambda a, b: math.fmod(int(a), int(b))),
    "pow": ((2,), math.pow),
    "add": ((), _folded(operator.add)),
    "sub": ((), _folded(operator.sub)),
    "mul": ((), _folded(operator.mul)),
    "div": ((), _folded(operator.truediv)),
    "min": ((), _folded(min)),
    "max": ((), _folded(max)),
    "mean": ((), lambda *values: math.fsum(values) / len(values)),
    "and": ((), lambda *values: all(values)),
    "or": ((), lambda *values: any(values)),
    "ite": ((3,), lambda condition, then, otherwise: then if condition else otherwise),
    "exponential": ((2,), _exponential),
    "GLM": ((4,), _glm),
    "Weibull": ((4,), _weibull),
    "periodic-test": ((4,), _periodic_test),
    "uniform-deviate": ((2,), lambda least, most: (least + most) / 2),
    "normal-deviate": ((2,), lambda mean, _: mean),
    "lognormal-deviate": ((2, 3), _lognormal),
    "gamma-deviate": ((2,), operator.mul),
    "beta-deviate": ((2,), lambda alpha, beta: alpha / (alpha + beta)),
}


class Values:
    """`is_timed` says whether any value so far has needed the mission time."""

    def __init__(self, definitions: Definitions, mission_time: float) -> None:
        self._definitions, self._mission_time, self.is_timed = definitions, mission_time, False
        self._known: dict[Element, float] = {}

    def probability(self, holder: Element, what: str) -> float:
        """Of the one expression within `holder`."""
        (expression,) = holder.expect(1)
        for element in uses_first([expression], self._arguments, self._definitions.refuse_cycle):
            if element not in self._known:
                self._known[element] = self._value(element, [self._known[own] for own in self._arguments(element)])
        if not 0 <= (value := self._known[expression]) <= 1:
            expression.refuse(f"{what} is {value:g}, and must be from 0 to 1")
        return abs(value)

    def _arguments(self, element: Element) -> list[Element]:
        if element in self._known:
            return []
        if element.tag == "parameter":
            return [self._definitions.referred_to(element)]
        if element.tag in ("switch", "histogram"):
            parts = element.expect()[::-1] if element.tag == "switch" else element.expect()
            pair = "case" if element.tag == "switch" else "bin"
            if len(parts) < 1 + (pair == "bin") or any(own.tag != pair for own in parts[1:]):
                element.refuse(f"a <{element.tag}> needs one expression of its own, and <{pair}> elements")
            return [parts[0], *(own for part in parts[1:] for own in part.expect(2))]
        return element.children

    def _value(self, element: Element, arguments: list[float]) -> float:
        if (unit := element.attributes.get("unit")) in _OTHER_UNITS:
            warn(f"{element.file}: line {element.line}: units are not converted, so this is not taken as {unit}")
        try:
            value = float(self._operation(element)(*arguments))
        except (ArithmeticError, ValueError) as error:
            if hasattr(error, "cause"):
                raise
            value = math.nan
        if not math.isfinite(value):
            element.refuse(
                f"<{element.tag}> has no value for {', '.join(f'{own:g}' for own in arguments[:9]) or 'this'}"
            )
        return value

    def _operation(self, element: Element) -> Callable[..., float]:
        tag = element.tag
        if tag in ("parameter", "switch", "histogram"):
            return {"parameter": float, "switch": _switch, "histogram": _histogram}[tag]  # type: ignore[return-value]
        if tag == "define-parameter" and element in self._definitions.names:
            element.expect(1)
            return float
        if tag in ("float", "int", "bool", "system-mission-time"):
            element.expect(0)
            return lambda: self._constant(element)
        if tag not in _OPERATIONS:
            element.refuse(f"<{tag[:40]}> is not supported as an expression")
        if tag == "periodic-test" and len(element.children) in (5, 11):
            element.refuse("a <periodic-test> with repair times is not supported: only that of 4 arguments is")
        element.expect(*_OPERATIONS[tag][0])
        return _OPERATIONS[tag][1]

    def _constant(self, element: Element) -> float:
        if element.tag == "system-mission-time":
            self.is_timed = True
            return self._mission_time
        if element.tag == "bool":
            return element.truth()
        if not _NUMBER.fullmatch(element["value"]):
            element.refuse(f"expected a number with a point, such as 0.01 or 1e-6, not {element['value'][:40]!r}")
        return float(element["value"])


def _switch(default: float, *cases: float) -> float:
    """The cases come last first."""
    return [default, *(value for holds, value in zip(cases[::2], cases[1::2], strict=True) if holds)][-1]


def _histogram(start: float, *bins: float) -> float:
    middles = ((low + high) / 2 for low, high in itertools.pairwise([start, *bins[::2]]))
    return math.fsum(map(operator.mul, middles, bins[1::2])) / math.fsum(bins[1::2])
