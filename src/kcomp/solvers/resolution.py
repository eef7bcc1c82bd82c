"""Davis and Putnam's procedure (1960): eliminate each variable by resolving its clauses."""

from collections import defaultdict
from collections.abc import Iterable

from kcomp.base import limits

Clause = frozenset[int]


class _ClauseSet:
    """Clauses by literal. None subsumes another, which is what keeps resolution in bounds."""

    def __init__(self) -> None:
        self.containing: defaultdict[int, set[Clause]] = defaultdict(set)

    def add(self, clause: Clause) -> None:
        if any(other <= clause for literal in clause for other in self.containing[literal]):
            return
        rarest = min((self.containing[literal] for literal in clause), key=len)
        self.remove([other for other in rarest if clause < other])
        for literal in clause:
            self.containing[literal].add(clause)

    def remove(self, clauses: Iterable[Clause]) -> None:
        for clause in clauses:
            for literal in clause:
                self.containing[literal].remove(clause)

    def growth(self, variable: int) -> tuple[int, int]:
        positive, negative = len(self.containing[variable]), len(self.containing[-variable])
        return positive * negative - positive - negative, variable


def davis_putnam(clauses: Iterable[list[int]], variables: int) -> list[int] | None:
    """A model or None. The clauses hold no tautology."""
    current = _ClauseSet()
    for clause in clauses:
        if not clause:
            return None
        current.add(frozenset(clause))
    remaining = {abs(literal) for literal in current.containing}
    eliminated: list[tuple[int, list[Clause]]] = []
    while remaining:
        variable = min(remaining, key=current.growth)
        remaining.remove(variable)
        positive, negative = list(current.containing[variable]), list(current.containing[-variable])
        current.remove(positive + negative)
        eliminated.append((variable, positive))
        for a in positive:
            for b in negative:
                limits.current().check()
                resolvent = (a | b) - {variable, -variable}
                if not resolvent:
                    return None
                if not any(-literal in resolvent for literal in resolvent):
                    current.add(resolvent)
    # In reverse, a variable is true only if one of its positive clauses needs it.
    true: set[int] = set()
    for variable, positive in reversed(eliminated):
        if any(all((abs(lit) in true) != (lit > 0) for lit in clause) for clause in positive):
            true.add(variable)
    return [variable if variable in true else -variable for variable in range(1, variables + 1)]
