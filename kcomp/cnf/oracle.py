"""A SAT solver that shares no code with ours, for checks: python-sat's MiniSat, obeying the limits."""

from collections.abc import Iterable, Sequence
from typing import Self

from pysat.solvers import Minisat22

from kcomp import limits
from kcomp.errors import LimitError

_PROPAGATIONS_PER_CHECK = 1_000_000


class OutOfPatienceError(LimitError):
    """The oracle used up its budget."""


class Oracle:
    """`patience` bounds the hard work of all calls together, in millions of propagations."""

    def __init__(self, clauses: Iterable[Sequence[int]], patience: float = float("inf")) -> None:
        self._solver = Minisat22()
        self._refuted = False
        self.patience = patience
        for index, clause in enumerate(clauses):
            self.add(clause)
            if index % 10_000 == 0:
                limits.current().check()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def add(self, clause: Sequence[int]) -> None:
        self._refuted |= not clause
        self._solver.add_clause(clause)

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        while not self._refuted:
            limits.current().check()
            self._solver.prop_budget(_PROPAGATIONS_PER_CHECK)
            # Without this flag python-sat takes over SIGINT.
            answer: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
            if answer is not None:
                return answer
            self.patience -= 1
            if self.patience < 0:
                raise OutOfPatienceError("the SAT solver ran out of its budget")
        return False

    def propagate(self, assumptions: Sequence[int]) -> set[int]:
        """Literals that unit propagation derives, perhaps without those that need no assumption."""
        return set(self._solver.propagate(assumptions)[1])

    def model(self, variables: Iterable[int]) -> list[int]:
        """The last model, over `variables`."""
        found = self._solver.get_model()
        return [found[v - 1] if v <= len(found) else -v for v in variables]
