"""Answers from a network's circuit, by the places of variables and states."""

from __future__ import annotations

import itertools
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from kcomp.apps.networks._cases import Evaluator
from kcomp.apps.networks.compiling import memory_left
from kcomp.apps.networks.variables import Evidence, Variables
from kcomp.base import limits
from kcomp.base.errors import UsageError, some_of

if TYPE_CHECKING:
    from kcomp.apps.networks._lanes import Program

_PLACES = 12  # beyond which a logarithm has only rounding errors, and 0 should print as 0
_FEWEST_FOR_LANES = 4


class Answer(NamedTuple):
    """`marginals` has each state of the wanted variables in turn, and `best` a state for every variable."""

    log10: float
    marginals: list[float]
    best_log10: float | None = None
    best: list[int] | None = None


class Answerer:
    """`log10_factor` is that of the circuit's multiplier."""

    def __init__(self, evaluator: Evaluator, log10_factor: float = 0) -> None:
        self.is_possible, self._evaluator, self._log10_factor = evaluator.is_possible, evaluator, log10_factor

    def answer(self, evidence: Evidence, wanted: Sequence[int], mpe: bool) -> Answer | None:
        """None if the evidence is impossible."""
        return self._completed(self._evaluator.marginals(evidence, wanted), evidence, mpe)

    def _completed(self, found: tuple[float, list[float]] | None, evidence: Evidence, mpe: bool) -> Answer | None:
        if found is None:
            return None
        if not mpe:
            return Answer(self._reported(found[0]), found[1])
        log10, best = self._evaluator.best(evidence)
        return Answer(self._reported(found[0]), found[1], self._reported(log10), best)

    def _reported(self, log10: float) -> float:
        return round(log10 + self._log10_factor, _PLACES) + 0.0

    @cached_property
    def _program(self) -> Program:
        from kcomp.apps.networks._lanes import Program

        return Program(self._evaluator)

    def answers(self, cases: Sequence[Evidence], wanted: Sequence[int], mpe: bool) -> Iterator[Answer | None]:
        """Several at once, where memory allows."""
        from kcomp.apps.networks._lanes import LANES, Workspace

        together = len(cases) >= _FEWEST_FOR_LANES and self._program.bytes_needed < memory_left() / 2
        workspace = Workspace(self._program) if together else None
        for start in range(0, len(cases), LANES):
            limits.current().check()
            limits.current().report("answering cases", start / len(cases))
            batch = list(cases[start : start + LANES])
            found = workspace.marginals(batch, wanted, start / len(cases)) if workspace else ()
            for evidence, own in itertools.zip_longest(batch, found):
                yield self._completed(own or self._evaluator.marginals(evidence, wanted), evidence, mpe)


def impossibility(evidence: Evidence, variables: Variables, is_possible: Callable[[Evidence], bool]) -> UsageError:
    """The error for impossible evidence. It names a part that is impossible, and has nothing to spare."""
    conflict = variables.spelt(sorted(_minimal_conflict(evidence.items(), is_possible).items()))
    if not conflict:
        return UsageError("the network is impossible whatever the evidence: every instantiation has probability 0")
    cause = f"{conflict[0]} has" if len(conflict) == 1 else f"{some_of(conflict)} together have"
    return UsageError(f"the evidence is impossible: {cause} probability 0")


def _minimal_conflict(observations: Iterable[tuple[int, int]], is_possible: Callable[[Evidence], bool]) -> Evidence:
    """The last of the shortest impossible start is needed, and nothing after it is."""
    conflict: Evidence = {}
    rest = list(observations)
    while rest and is_possible(conflict):
        end = bisect_left(range(len(rest) - 1), True, key=lambda i: not is_possible(conflict | dict(rest[: i + 1])))
        conflict.update([rest[end]])
        del rest[end:]
    return conflict
