"""The best models, in order."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from kcomp.base import limits
from kcomp.queries._numbers import Costs
from kcomp.queries._passes import evaluate
from kcomp.queries.enumeration import derive
from kcomp.queries.question import Question


def _log(weight: Fraction) -> float:
    return math.log(weight.numerator) - math.log(weight.denominator)


def literal_costs(question: Question) -> dict[int, float]:
    """What each literal costs above the better sign of its variable, which is left out."""
    costs: dict[int, float] = {}
    weights = question.domain.weights
    if weights is None:
        costs = dict.fromkeys(question.domain.counted, 1.0)
    else:
        worse = [min(v, -v, key=weights.__getitem__) for v in question.domain.counted if v in weights]
        costs = {lit: _log(weights[-lit] / weights[lit]) for lit in worse if weights[lit]}
        # Models of weight zero rank last, but they are still models.
        nothing = 1 + sum(costs.values())
        costs |= {lit: nothing for lit in worse if not weights[lit]}
    for literal in question.assume:
        costs.pop(literal, None)
        costs[-literal] = math.inf
    return costs


def best_models(question: Question) -> Iterator[list[int]]:
    """Models by rising cost, by Lawler's method (1972).

    A model is a sequence of choices, at ORs and then at free variables, each the cheapest but for
    its detours. Its successors add one detour after its last, so each model comes up once.
    """
    costs = literal_costs(question)
    least = Costs(question.nodes.largest, costs)
    if evaluate(question.nodes, least, True) == math.inf:
        return
    arrival = itertools.count()
    queue: list[tuple[float, int, tuple[tuple[int, int], ...]]] = [(0.0, next(arrival), ())]
    while queue:
        limits.current().check()
        cost, _, detours = heapq.heappop(queue)
        model, alternatives = _follow(question, costs, least, dict(detours))
        yield model
        for extra, step, option in alternatives:
            heapq.heappush(queue, (cost + extra, next(arrival), (*detours, (step, option))))


def _follow(
    question: Question, costs: dict[int, float], least: Costs, detours: dict[int, int]
) -> tuple[list[int], list[tuple[float, int, int]]]:
    """The model with these detours, and each later detour as (extra cost, step, option)."""
    steps = itertools.count()
    last = max(detours, default=-1)
    alternatives: list[tuple[float, int, int]] = []

    def choose(options: list[int], price: Callable[[int], float]) -> int:
        step = next(steps)
        best = detours.get(step, min(options, key=price))
        if step > last:
            others = (option for option in options if option != best and price(option) < math.inf)
            alternatives.extend((price(option) - price(best), step, option) for option in others)
        return best

    met = derive(question.nodes, lambda _, children: choose(children, least.__getitem__))
    model = [met.get(v) or choose([-v, v], lambda lit: costs.get(lit, 0.0)) for v in question.domain.counted]
    return model, alternatives
