"""SAT solvers that share no code with ours, for checks and cores: python-sat's, made to obey the limits."""

import signal
from collections.abc import Iterable, Sequence
from typing import Any, Self

from pysat.solvers import Cadical195, Minisat22

from kcomp.base import limits
from kcomp.base.errors import LimitError

PATIENCE = 1000  # rounds, for a check that should give up rather than run for ever

_QUICK_PROPAGATIONS = 300_000
_CONFLICTS_PER_ROUND = 2000
_SPARE_NUMBERS = 50_000


class OutOfPatienceError(LimitError):
    """The oracle used up its budget."""


class Oracle:
    """MiniSat answers the many easy questions with little overhead, and CaDiCaL the few hard ones.

    `patience` bounds the hard work of all calls together, in rounds of 2000 conflicts.
    """

    def __init__(self, clauses: Iterable[Sequence[int]], patience: float = float("inf")) -> None:
        self._quick = self._last = Minisat22()
        self._strong: Any = None
        self._unshared: list[Sequence[int]] = []
        self._refuted = False
        self._patience = patience
        clauses = list(clauses)
        # The solvers keep much for every number up to the largest, so outliers take the next free numbers.
        self._dense = 2 * sum(map(len, clauses)) + _SPARE_NUMBERS
        self._inner: dict[int, int] = {}
        for index, clause in enumerate(clauses):
            self.add(clause)
            if index % 10_000 == 0:
                limits.current().check()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._quick.delete()
        if self._strong is not None:
            self._strong.delete()

    def add(self, clause: Sequence[int]) -> None:
        self._refuted |= not clause
        clause = self._inward(clause)
        self._quick.add_clause(clause)
        self._unshared.append(clause)

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        if self._refuted:
            return False
        limits.current().check()
        self._last, assumptions = self._quick, self._inward(assumptions)
        self._quick.prop_budget(_QUICK_PROPAGATIONS)
        # Without this flag python-sat takes over SIGINT.
        answer: bool | None = self._quick.solve_limited(assumptions, expect_interrupt=True)
        while answer is None:
            answer = self._one_round(assumptions)
        return answer

    def _one_round(self, assumptions: Sequence[int]) -> bool | None:
        limits.current().check()
        self._patience -= 1
        if self._patience < 0:
            raise OutOfPatienceError("the SAT solver ran out of its budget")
        self._last = self._strong = self._strong or Cadical195()
        self._strong.append_formula(self._unshared)
        self._unshared.clear()
        self._strong.conf_budget(_CONFLICTS_PER_ROUND)
        # CaDiCaL has no such flag, so Ctrl-C waits for the end of the round.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            answer: bool | None = self._strong.solve_limited(assumptions)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        return answer

    def core(self) -> list[int]:
        """After a call without a model: those of its assumptions that have none together."""
        core, dense, outer = [] if self._refuted else self._last.get_core() or [], self._dense, list(self._inner)
        return [own if abs(own) <= dense else outer[abs(own) - dense - 1] * (own // abs(own)) for own in core]

    def model(self, variables: Iterable[int]) -> list[int]:
        """The last model, over `variables`."""
        found = self._last.get_model()
        places = ((v, v if v <= self._dense else self._inner.get(v, len(found) + 1)) for v in variables)
        return [v if place <= len(found) and found[place - 1] > 0 else -v for v, place in places]

    def _inward(self, literals: Sequence[int]) -> Sequence[int]:
        dense, inner = self._dense, self._inner
        if not literals or -dense <= min(literals) <= max(literals) <= dense:
            return literals
        numbers = (v if v <= dense else inner.setdefault(v, dense + 1 + len(inner)) for v in map(abs, literals))
        return [number if own > 0 else -number for own, number in zip(literals, numbers, strict=True)]
