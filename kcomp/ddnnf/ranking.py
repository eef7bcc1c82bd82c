"""Models by rank: the best ones, and the one at a given place in the enumeration."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from kcomp import limits
from kcomp.ddnnf._nodes import AND, LITERAL, Nodes
from kcomp.ddnnf._numbers import Costs
from kcomp.ddnnf._passes import evaluate
from kcomp.ddnnf.counting import densities
from kcomp.ddnnf.question import Question
from kcomp.errors import UsageError


def _derive(nodes: Nodes, choose: Callable[[int, list[int]], int]) -> dict[int, int]:
    """Walk down from the root in the enumerator's order; the literal of each variable met."""
    literals = {}
    pending = [len(nodes) - 1]
    while pending:
        node = pending.pop()
        kind, label, children = nodes.node(node)
        if kind == LITERAL:
            literals[abs(label)] = label
        else:
            pending += children[::-1] if kind == AND else [choose(node, children)]
    return literals


def model_at(question: Question, index: int) -> list[int]:
    counts = densities(question)
    remaining = evaluate(question.nodes, counts, True)
    if not 0 <= index < remaining:
        raise UsageError("the index must be at least 0 and below the number of models")

    def choose(node: int, children: list[int]) -> int:
        nonlocal index, remaining
        whole = remaining
        for child in children:
            remaining = whole * counts[child] // counts[node]
            if index < remaining:
                break
            index -= remaining
        return child

    literals = _derive(question.nodes, choose) | {abs(literal): literal for literal in question.assume}
    free = [variable for variable in question.domain.counted if variable not in literals]
    for variable, digit in zip(free, format(index, f"0{len(free)}b"), strict=False):
        literals[variable] = variable if digit == "1" else -variable
    return [literals[variable] for variable in question.domain.counted]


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

    met = _derive(question.nodes, lambda _, children: choose(children, least.__getitem__))
    model = [met.get(v) or choose([-v, v], lambda lit: costs.get(lit, 0.0)) for v in question.domain.counted]
    return model, alternatives
