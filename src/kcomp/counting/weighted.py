"""Weighted counts of a CNF. Unlike a saved circuit, a count may rely on its weights."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import partial

from kcomp.cnf.domain import Domain
from kcomp.compile.circuit_goal import CircuitGoal, ThroughCircuitGoal
from kcomp.counting._weights import WeightBuilder
from kcomp.queries._nodes import Nodes
from kcomp.queries._store import constant
from kcomp.queries.question import Question
from kcomp.queries.weighted import WIDE, Weighting
from kcomp.search._ordered import OrderedFormula
from kcomp.search.goal import cube_literals
from kcomp.search.run import Run
from kcomp.search.settings import Settings
from kcomp.simplify._reduced import Reduced


def weigh(domain: Domain) -> tuple[Domain, list[int]]:
    """The domain with weights only where they matter, and the literals that every model of any weight holds.

    With those as unit clauses, no variable that is fixed or merged can weigh 0 both ways.
    """
    given = {lit: weight for lit, weight in (domain.weights or {}).items() if domain.counts(abs(lit))}
    weights = {lit: weight for lit, weight in given.items() if not weight == given[-lit] == 1}
    return domain.but(weights=weights), [-lit for lit, weight in weights.items() if not weight]


def _without(domain: Domain, variables: set[int], **changes: object) -> Domain:
    return domain.but(shown=[v for v in domain.counted if v not in variables], **changes)


def _circuit_weight(domain: Domain, dropped: list[int], nodes: Nodes, exact: bool) -> Fraction | Decimal:
    return Weighting(Question(nodes, _without(domain, set(dropped)), ()), exact).count()


class _Shares:
    """The weights of a simplified formula, each pair scaled to sum to 1. None is negative, and no pair sums to 0."""

    def __init__(self, domain: Domain, exact: bool) -> None:
        self._domain, self.exact = domain, exact
        self._last: tuple[Reduced, Weighting] | None = None

    def weights(self, formula: Reduced) -> dict[int, Fraction]:
        """A defined variable weighs 1 either way."""
        shares, originals, half = self._weighting(formula).shares, formula.originals(), Fraction(1, 2)
        return {sign * v: shares.get(sign * originals[v], half) for v in formula.shown() for sign in (1, -1)}

    def of_total(self, formula: Reduced, total: Fraction | Decimal) -> Fraction | Decimal:
        return self._weighting(formula).of_share(total)

    def _weighting(self, formula: Reduced) -> Weighting:
        """Over the variables that stand for themselves, each with the weights of those merged into it."""
        if self._last is None or self._last[0] is not formula:
            weights, merged = dict(self._domain.weights or {}), formula.merged()
            for variable, literal in merged.items():
                for sign in (1, -1) if variable in weights else ():
                    weights[sign * literal] *= weights.pop(sign * variable)
            domain = _without(self._domain, {*formula.dropped(), *merged}, weights=weights)
            self._last = formula, Weighting(Question(constant(True), domain, formula.fixed()), self.exact)
        return self._last[1]


class SumGoal(_Shares):
    """Sums inside the search, in floating point."""

    counting = defining = True

    def __init__(self, domain: Domain) -> None:
        super().__init__(domain, False)

    def builder(self, problem: OrderedFormula) -> WeightBuilder:
        return WeightBuilder(problem, self._weighting(problem.source).shares)

    def whole(self, run: Run[WeightBuilder]) -> Fraction | Decimal:
        return self.join(run.problem, [], [self.part(run, [], iter([0]))])

    def part(self, run: Run[WeightBuilder], split: list[int], cubes: Iterator[int]) -> Decimal:
        with localcontext(WIDE):
            return sum((run.builder.take(cube_literals(split, cube)) for cube in cubes), Decimal(0))

    def join(self, problem: OrderedFormula, split: list[int], parts: list[Decimal]) -> Fraction | Decimal:
        with localcontext(WIDE):
            return self._weighting(problem.source).scaled(sum(parts))

    def of_circuit(self, dropped: list[int], nodes: Nodes) -> Fraction | Decimal:
        return _circuit_weight(self._domain, dropped, nodes, False)

    def values(self, formula: Reduced) -> Callable[[int], object]:
        """A defined variable weighs 1 either way."""
        from kcomp.bottom_up._tally import Sums
        from kcomp.queries._numbers import Wides

        originals = formula.originals()
        weights, shown = Wides(originals[-1], self._weighting(formula).shares), {originals[v] for v in formula.shown()}
        return lambda variable: Sums.of_variable(weights, variable) if variable in shown else Sums()


class ExactSumGoal(_Shares, ThroughCircuitGoal[Fraction | Decimal]):
    """A search makes a circuit, since fractions would slow it down, but tables need none."""

    def __init__(self, domain: Domain, settings: Settings) -> None:
        _Shares.__init__(self, domain, True)
        then = partial(_circuit_weight, domain, exact=True)
        ThroughCircuitGoal.__init__(self, CircuitGoal(settings, counting=True), then)


def by_circuit(domain: Domain, exact: bool, settings: Settings) -> ThroughCircuitGoal[Fraction | Decimal]:
    """The goal that builds a circuit for one evaluation, which can be exact, and takes any weights."""
    return ThroughCircuitGoal(CircuitGoal(settings, counting=True), partial(_circuit_weight, domain, exact=exact))
