"""SAT solvers that share no code with ours, for checks and cores: python-sat's, made to obey the limits."""

import math
import signal
import time
from collections.abc import Iterable, Sequence
from typing import Any, Self

from pysat.solvers import Cadical195, Glucose3, Minisat22

from kcomp.base import limits
from kcomp.base.errors import LimitError
from kcomp.base.scheduler import Work, finished

MOST_ROUNDS = 1000  # for a check that should give up rather than run for ever

_QUICK_PROPAGATIONS = 250_000
_CONFLICTS_PER_ROUND = 2000
_PROPAGATIONS_PER_TURN = 1_500_000
_CONFLICTS_PER_TURN = 8000  # either is a few tenths of a second
_STEPS_PER_PROPAGATION = 40
_STEPS_PER_CALL = 3000
_SECONDS_PER_CHECK = 0.01
_SPARE_NUMBERS = 50_000


class OutOfRoundsError(LimitError):
    """The oracle used up its budget."""


class Oracle:
    """MiniSat answers the many easy questions with little overhead, and CaDiCaL the few hard ones.

    `rounds` bounds the hard work of all calls together, at 2000 conflicts each. An engine gives `total`, the last
    variable in use, and can then add more. Its hard questions go to Glucose, whose work can be counted in steps.
    """

    def __init__(self, clauses: Iterable[Sequence[int]] = (), rounds: float = math.inf, total: int | None = None):
        self._quick = self._last = Minisat22()
        self._strong: Any = None
        self._unshared: list[Sequence[int]] = []
        self._propagations: dict[Any, int] = {}
        self._refuted, self._rounds, self._next_check = False, rounds, 0.0
        self.total, self._in_turns, clauses = total or 0, total is not None, list(clauses)
        # The solvers keep much for every number up to the largest, so outliers take the next free numbers.
        self._dense = 2 * sum(map(len, clauses)) + _SPARE_NUMBERS if total is None else 1 << 62
        self._inner: dict[int, int] = {}
        self.extend(clauses)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._quick.delete()
        if self._strong is not None:
            self._strong.delete()

    def fresh(self) -> int:
        self.total += 1
        return self.total

    def add(self, clause: Sequence[int]) -> None:
        self._refuted |= not clause
        clause = self._inward(clause)
        self._quick.add_clause(clause)
        self._unshared.append(clause)

    def extend(self, clauses: Iterable[Sequence[int]]) -> None:
        for index, clause in enumerate(clauses):
            self.add(clause)
            if index % 10_000 == 0:
                limits.current().check()

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        return finished(self.solving(assumptions))

    def solving(self, assumptions: Sequence[int] = ()) -> Work[bool]:
        answer = yield from self.attempt(assumptions, _QUICK_PROPAGATIONS)
        while answer is None:
            self._last = self._strong = self._strong or (Glucose3 if self._in_turns else Cadical195)()
            self._strong.append_formula(self._unshared)
            self._unshared.clear()
            self._strong.conf_budget(_CONFLICTS_PER_TURN if self._in_turns else _CONFLICTS_PER_ROUND)
            answer = (
                (yield from self._turn(assumptions, _PROPAGATIONS_PER_TURN))
                if self._in_turns
                else self._round(assumptions)
            )
        return answer

    def attempt(self, assumptions: Sequence[int], propagations: int) -> Work[bool | None]:
        """Ask MiniSat. None if it needs more propagations."""
        self._last = self._quick
        return self._turn(assumptions, propagations)

    def _turn(self, assumptions: Sequence[int], propagations: int) -> Work[bool | None]:
        if self._refuted:
            return False
        if time.monotonic() > self._next_check:
            limits.current().check()
            self._next_check = time.monotonic() + _SECONDS_PER_CHECK
        solver, before = self._last, self._propagations.get(self._last, 0)
        solver.prop_budget(propagations)
        # Without this flag python-sat takes over SIGINT.
        answer: bool | None = solver.solve_limited(self._inward(assumptions), expect_interrupt=True)
        self._propagations[solver] = solver.accum_stats()["propagations"]
        yield _STEPS_PER_CALL + _STEPS_PER_PROPAGATION * (self._propagations[solver] - before)
        return answer

    def _round(self, assumptions: Sequence[int]) -> bool | None:
        limits.current().check()
        self._rounds -= 1
        if self._rounds < 0:
            raise OutOfRoundsError("the SAT solver ran out of its budget")
        # CaDiCaL has no such flag, so Ctrl-C waits for the end of the round.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            answer: bool | None = self._strong.solve_limited(self._inward(assumptions))
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        return answer

    def true_literals(self, last: int) -> set[int]:
        """An engine's last model, up to variable `last`. One that no clause has is false."""
        model = self._last.get_model()[:last]
        return {*model, *range(-last, -len(model))}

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
        if self._in_turns or not literals or -dense <= min(literals) <= max(literals) <= dense:
            return literals
        numbers = (v if v <= dense else inner.setdefault(v, dense + 1 + len(inner)) for v in map(abs, literals))
        return [number if own > 0 else -number for own, number in zip(literals, numbers, strict=True)]
