"""The least cost, from below, by cores: OLL (Morgado, Dodaro and Marques-Silva, 2014).

A wish is a literal that costs its weight where it is false. Every step keeps one equation: a model costs `lower`,
plus the wishes that fail. So once `lower` is the optimum, the optima are the models in which no wish fails.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any

from kcomp.base import limits
from kcomp.base.scheduler import Work
from kcomp.cnf._clauses import Clauses
from kcomp.sat.oracle import Oracle

Soft = tuple[int, list[int]]

_STRATUM = 2  # each round lets in the wishes that are up to this many times lighter
_SHRINK_PROPAGATIONS = 700  # propagations, to show that a core can spare a member
_EXHAUST_PROPAGATIONS = 2000  # and that one more member of a new sum must fail
_MOST_TO_SHRINK = 200  # members
_SMALL_CORE = 6  # for a larger one,
_OTHER_ORDERS = 10  # this many more are sought,
_ORDER_PROPAGATIONS = 20_000  # each for this many propagations
_FIRST_WINDOW = 500  # wishes
_WINDOW_GROWTH = 8


def cost_of(soft: Iterable[tuple[Any, list[int]]], true: set[int]) -> Any:
    return sum(weight for weight, clause in soft if true.isdisjoint(clause))


def _windows(wishes: list[int], place: Callable[[int], int]) -> Iterator[list[int]]:
    """Growing runs, and last all. A call costs as much as its assumptions, and most cores are among neighbours."""
    size = _FIRST_WINDOW
    while 2 * size < len(wishes):
        in_order = sorted(wishes, key=place)
        yield from (in_order[at : at + size] for at in range(0, len(wishes), size))
        size *= _WINDOW_GROWTH
    yield wishes


class CoreSum:
    """Counts the failed wishes of a core. `limits[k - 1]` is the wish that at most k fail, worth `weight`."""

    def __init__(self, members: list[int], weight: int) -> None:
        self.members, self.weight = members, weight
        self.limits: list[int] = []
        self.totalizer: Any = None


class CoreSearch:
    """`meanings` says what each new variable stands for, in order: a clause, or a sum's limits.

    `best` has the true literals of a model that costs `upper`, or is None if there is no model.
    """

    def __init__(self, hard: Clauses, soft: Sequence[Soft], variables: int) -> None:
        self._hard, self._soft, self._variables = hard, soft, variables
        self._solver = Oracle(total=variables)
        self.lower, self.upper = 0, sum(weight for weight, _ in soft)
        self.is_done, self._random = False, random.Random(0)
        self.best: set[int] | None = None
        self.wishes: Counter[int] = Counter()
        self.granted: list[int] = []  # wishes that hold in every optimum
        self.meanings: list[tuple[int, list[int]] | CoreSum] = []
        self._growing: dict[int, CoreSum] = {}  # by the last of its limits
        self._places: dict[int, int] = {}
        self._due: list[CoreSum] = []  # for their next limit

    def run(self) -> Work[None]:
        limits.current().report("optimising")
        self._load()
        if (yield from self._solver.solving()):
            self._note_model()
            self._merge_exclusive()
            yield from self._close_gap()
        self.is_done = True

    def _close_gap(self) -> Work[None]:
        floor = max(self.wishes.values(), default=0) // _STRATUM
        while self.lower < self.upper:
            # Cores are gathered before any is counted, as sums make every later call dearer (Berg and Jarvisalo, 2017).
            heavy = [wish for wish, weight in self.wishes.items() if weight > floor]
            for window in _windows(heavy, self._place):
                yield from self._gather(window, floor)
            if self.lower < self.upper:
                self._note_model()
                if not self._due:
                    floor = max((weight for weight in self.wishes.values() if weight <= floor), default=0) // _STRATUM
            yield from self._extend_sums()
            self._harden_soft_literals()

    def _gather(self, window: list[int], floor: int) -> Work[None]:
        """Pay for cores among these wishes, until those that still weigh over `floor` have a model."""
        active = dict.fromkeys(wish for wish in reversed(window) if self.wishes[wish] > floor)
        while self.lower < self.upper and not (yield from self._solver.solving(list(active))):
            core = yield from self._smallest(self._solver.core(), active)
            self._pay(core := (yield from self._shrunk(core)))
            for wish in core:
                if self.wishes[wish] <= floor:
                    del active[wish]

    def _smallest(self, core: list[int], active: Collection[int]) -> Work[list[int]]:
        """Other orders give other cores. Small ones keep the sums apart, which makes the last calls easy."""
        for _ in range(_OTHER_ORDERS):
            if len(core) <= _SMALL_CORE or len(active) > _FIRST_WINDOW:
                break
            self._random.shuffle(order := list(active))
            if (yield from self._solver.attempt(order, _ORDER_PROPAGATIONS)) is not False:
                break
            core = min(core, self._solver.core(), key=len)
        return core

    def _load(self) -> None:
        self._solver.extend(self._hard)
        weights: Counter[tuple[int, ...]] = Counter()
        for weight, clause in self._soft:
            weights[tuple(sorted(set(clause)))] += weight
        for literals, weight in weights.items():
            if not literals:
                self.lower += weight
            elif weight:
                self.wishes[literals[0] if len(literals) == 1 else self._wish_for(list(literals))] += weight
        for wish in [wish for wish in self.wishes if wish > 0 and -wish in self.wishes]:
            self._take([wish, -wish], 1)

    def _place(self, wish: int) -> int:
        """A variable of the problem that it is about."""
        return self._places.get(wish) or abs(wish)

    def _wish_for(self, clause: list[int]) -> int:
        wish = self._solver.fresh()
        self._places[wish] = self._place(clause[0])
        self._solver.add([*clause, -wish])
        self.meanings.append((wish, clause))
        return wish

    def _take(self, wishes: list[int], failing: int) -> int:
        """Move the least weight out of wishes of which so many must fail, and return it."""
        weight = min(map(self.wishes.__getitem__, wishes))
        self.lower += failing * weight
        for wish in wishes:
            self.wishes[wish] -= weight
            if not self.wishes[wish]:
                del self.wishes[wish]
        return weight

    def _merge_exclusive(self) -> None:
        """Wishes of which at most one holds become one wish for any of them (Ignatiev and others, 2019)."""
        rivals: defaultdict[int, set[int]] = defaultdict(set)
        for clause in self._hard:
            if len(clause) == 2 and clause[0] != clause[1] and all(-literal in self.wishes for literal in clause):
                rivals[-clause[0]].add(-clause[1])
                rivals[-clause[1]].add(-clause[0])
        for wish in sorted(rivals, key=lambda own: len(rivals[own])):
            limits.current().check()
            while wish in self.wishes and (candidates := set(filter(self.wishes.__contains__, rivals[wish]))):
                clique = [wish]
                while candidates:
                    clique.append(max(candidates, key=lambda own: (len(rivals[own] & candidates), -len(rivals[own]))))
                    candidates &= rivals[clique[-1]]
                self.wishes[self._wish_for(clique)] = self._take(clique, len(clique) - 1)

    def _note_model(self) -> None:
        true = self._solver.true_literals(self._variables)
        if (cost := cost_of(self._soft, true)) < self.upper or self.best is None:
            self.best, self.upper = true, cost

    def _shrunk(self, core: list[int]) -> Work[list[int]]:
        """The lightest members are tried first, since the least weight is what a core pays."""
        needed: list[int] = []
        rest = sorted(core, key=self.wishes.__getitem__, reverse=True)
        while rest and 2 < len(needed) + len(rest) <= _MOST_TO_SHRINK:
            wish = rest.pop()
            if (yield from self._solver.attempt(needed + rest, _SHRINK_PROPAGATIONS)) is False:
                rest = list(filter(set(self._solver.core()).__contains__, rest))
            else:
                needed.append(wish)
        return needed + rest

    def _pay(self, core: list[int]) -> None:
        weight = self._take(core, 1)
        self._solver.add([-wish for wish in core])
        self._due += [self._growing.pop(wish) for wish in core if wish in self._growing]
        if len(core) > 1:
            self._due.append(new := CoreSum(core, weight))
            self.meanings.append(new)

    def _extend_sums(self) -> Work[None]:
        from pysat.card import ITotalizer

        while self._due:
            total, solver = self._due.pop(), self._solver
            if (most := len(total.limits) + 1) == len(total.members):
                continue
            if total.totalizer is None:
                total.totalizer = ITotalizer([-wish for wish in total.members], 1, solver.total)
            else:
                total.totalizer.increase(most, solver.total)
            for clause in total.totalizer.cnf.clauses:
                solver.add(clause)
            total.totalizer.cnf.clauses.clear()
            solver.total = max(solver.total, total.totalizer.top_id)
            total.limits.append(wish := -total.totalizer.rhs[most])
            self._places[wish] = self._place(total.members[0])
            self.wishes[wish], self._growing[wish] = total.weight, total
            if self.lower < self.upper and (yield from solver.attempt([wish], _EXHAUST_PROPAGATIONS)) is False:
                self._pay([wish])

    def _harden_soft_literals(self) -> None:
        for wish in [wish for wish, weight in self.wishes.items() if self.lower + weight > self.upper]:
            del self.wishes[wish]
            self._solver.add([wish])
            self.granted.append(wish)
