"""The probability of the top event, and how it depends on each basic event."""

import math
from typing import NamedTuple

from kcomp.base.errors import warn
from kcomp.gates.parts import Parts
from kcomp.obdd._plain import PlainDiagram

_LEAST_PRECISE = 1e-290  # below this, a double begins to lose digits


class Importance(NamedTuple):
    """With P the top's probability, p the event's, and P1 and P0 the top's if the event has failed and if it works.

    They are P1 - P0, p (P1 - P0) / P, p P1 / P, P1 / P and P / P0. Dividing by 0 gives infinity, or for 0 itself NaN.
    """

    birnbaum: float
    criticality: float
    diagnostic: float
    achievement: float
    reduction: float


class Chances:
    """Each variable has the probabilities of both its values, since 1 - p would lose a small one."""

    def __init__(self, parts: Parts, probabilities: list[float]) -> None:
        self._parts, self._events = parts, len(probabilities)
        self._diagrams = {module: PlainDiagram([part.function]) for module, part in parts.items()}
        self._chances = {event: (probability, 1 - probability) for event, probability in enumerate(probabilities, 1)}
        for module, part in parts.items():
            (self._chances[module],) = self._diagrams[module].chances(map(self._chances.__getitem__, part.order))
        self.top = self._chances[module][0]
        if self.top < _LEAST_PRECISE and self._diagrams[module].roots != [0] and all(0 < p < 1 for p in probabilities):
            warn(f"the probability is below {_LEAST_PRECISE:g}, where it is not precise: kcomp count has no such limit")

    def importance(self) -> list[Importance]:
        """From the top down: the top's probability if each module holds and if not, and the difference."""
        given = {next(reversed(self._parts)): (1.0, 0.0, 1.0)}
        for module, part in reversed(self._parts.items()):
            if_true, if_false, gain = given[module]
            rows = self._diagrams[module].conditionals(map(self._chances.__getitem__, part.order))
            for variable, (high, low, own_gain) in zip(part.order, rows, strict=True):
                one, zero = (holds * if_true + fails * if_false for holds, fails in (high, low))
                given[variable] = one, zero, own_gain * gain
        unused = self.top, self.top, 0.0
        return [self._factors(self._chances[v][0], *given.get(v, unused)) for v in range(1, self._events + 1)]

    def _factors(self, probability: float, failed: float, working: float, gain: float) -> Importance:
        shares = (_ratio(own, self.top) for own in (probability * gain, probability * failed, failed))
        return Importance(gain + 0.0, *shares, _ratio(self.top, working))  # type: ignore[call-arg]


def _ratio(top: float, bottom: float) -> float:
    return top / bottom + 0.0 if bottom else math.copysign(math.inf, top) if top else math.nan
