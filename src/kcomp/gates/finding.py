"""Finding the gates in plain clauses.

An encoder numbers a gate after its inputs, or else before them. So the variables are ranked by number, and each gets
the clauses in which it ranks last. It is a gate if they fix its value. A hidden one is a gate too if no later clause
needs it true, as in the usual counters: it may as well be false unless its own clauses force it.
"""

import functools
import operator
from collections.abc import Callable, Container, Iterable
from typing import NamedTuple

from kcomp.base.scheduler import Work
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.graph import GateGraph, mapped

_WIDEST_TABLE = 8  # inputs of a gate that is judged by its truth table; a wider one must be an AND
_CLAUSES_PER_PAUSE = 1000
_STEPS_PER_CLAUSE = 1500

Rests = list[list[int]]
"""Clauses without their last variable."""


class FoundGates(NamedTuple):
    """`root` holds in the formula's models. The variables that are `gates` are no inputs of the graph."""

    graph: GateGraph
    root: int
    gates: list[int]


def find_gates(
    clauses: Clauses, shown: Container[int], may_drop: Callable[[int], bool], least: float
) -> Work[FoundGates | None]:
    """None unless there are `least` gates. A shown variable is one only if it `may_drop` and others define it."""
    variables = clauses.variables()
    ours, hidden = [v for v in variables if v in shown], [v for v in variables if v not in shown]
    rankings = [[*ours, *hidden], [*ours, *hidden[::-1]], variables, variables[::-1]]
    best = None
    for ranking in dict.fromkeys(map(tuple, rankings)):
        buckets = yield from _Buckets(ranking).filled(clauses)
        if len(gates := buckets.gates(shown, may_drop)) >= least:
            best, least = (buckets, gates), len(gates) + 1
    if best is None:
        return None
    yield _STEPS_PER_CLAUSE * len(clauses)
    return best[0].graph(best[1], clauses.largest)


class _Buckets:
    """`rests` has the clauses of each literal that ranks last in them, and `later` those that occur otherwise."""

    def __init__(self, ranking: tuple[int, ...]) -> None:
        self._ranking, self._is_false = ranking, False
        self.rests: dict[int, Rests] = {sign * variable: [] for variable in ranking for sign in (1, -1)}
        self.later: set[int] = set()

    def filled(self, clauses: Clauses) -> Work["_Buckets"]:
        rank = {sign * variable: place for place, variable in enumerate(self._ranking) for sign in (1, -1)}
        for count, clause in enumerate(clauses, 1):
            literals = sorted(set(clause), key=rank.__getitem__)
            self._is_false |= not literals
            if literals and len(set(map(abs, literals))) == len(literals):
                self.rests[literals.pop()].append(literals)
                self.later.update(literals)
            if count % _CLAUSES_PER_PAUSE == 0:
                yield _STEPS_PER_CLAUSE * _CLAUSES_PER_PAUSE
        return self

    def gates(self, shown: Container[int], may_drop: Callable[[int], bool]) -> dict[int, bool]:
        """The literals that are true just where their own clauses force them, and whether the others then hold."""
        gates, undefined = dict[int, bool](), set[int]()
        for variable in self._ranking:
            sides, is_hidden = (self.rests[variable], self.rests[-variable]), variable not in shown
            is_fixed, is_free = _judged(*sides) if is_hidden or may_drop(variable) else (False, False)
            is_defined = undefined.isdisjoint(abs(own) for side in sides for rest in side for own in rest)
            if is_fixed and (is_hidden or is_defined):
                gates[variable if _size(sides[0]) <= _size(sides[1]) else -variable] = is_free
            elif is_hidden and not {variable, -variable} <= self.later:
                gates[-variable if variable in self.later else variable] = is_free
            else:
                is_defined = not is_hidden
            if not is_defined:
                undefined.add(variable)
        return gates

    def graph(self, gates: dict[int, bool], variables: int) -> FoundGates:
        graph, images, required = GateGraph(variables), dict[int, int](), list[int]()
        for variable in self._ranking:
            left = [variable, -variable]
            for literal in filter(gates.__contains__, (variable, -variable)):
                unforced = graph.conjunction(graph.disjunction(mapped(rest, images)) for rest in self.rests[literal])
                images[variable], left = -unforced if literal > 0 else unforced, [] if gates[literal] else [-literal]
            required += (graph.disjunction(mapped([own, *rest], images)) for own in left for rest in self.rests[own])
        return FoundGates(graph, -graph.true if self._is_false else graph.conjunction(required), list(images))


def _size(rests: Rests) -> int:
    return sum(map(len, rests))


def _judged(first: Rests, second: Rests) -> tuple[bool, bool]:
    """Whether at most one of the two holds in each assignment, and whether at least one does. False may be wrong."""
    inputs = {abs(literal) for rest in (*first, *second) for literal in rest}
    if len(inputs) <= _WIDEST_TABLE:
        tables = dict(zip(inputs, _COLUMNS, strict=False))
        tables |= {-variable: ~table for variable, table in tables.items()}
        one, other = (_all(_any(map(tables.__getitem__, rest)) for rest in side) for side in (first, second))
        return not one & other, not ~(one | other)
    for one_side, other_side in ((first, second), (second, first)):
        units = {-rest[0] for rest in other_side if len(rest) == 1}
        if long := next((rest for rest in one_side if units.issuperset(rest)), None):
            return True, len(one_side) == 1 and len(other_side) == len(units) == len(long)
    return [] in first or [] in second, not (first and second)


def _all(tables: Iterable[int]) -> int:
    return functools.reduce(operator.and_, tables, -1)


def _any(tables: Iterable[int]) -> int:
    return functools.reduce(operator.or_, tables, 0)


def _column(place: int) -> int:
    """The rows in which an input is true. Those past the table's end repeat the last, so that `~` negates."""
    rows = 1 << _WIDEST_TABLE
    return sum(1 << row for row in range(rows) if row >> place & 1) | -1 << rows


_COLUMNS = list(map(_column, range(_WIDEST_TABLE)))
