"""The questions that a formula answers by SAT calls, without being compiled."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from kcomp.base import limits
from kcomp.cnf.answers import Model, clause_or_none, spelt
from kcomp.cnf.domain import HasDomain, Literals

if TYPE_CHECKING:
    from kcomp.solvers.questions import Questions

T = TypeVar("T")
Size = int | str | None


class Askable(HasDomain):
    """Each method means what it does on a compiled form, though it may give other models."""

    def _ask(self, timeout: float | None, memory: Size, question: Callable[[Questions], T]) -> T:
        from kcomp.solvers.questions import Questions

        with limits.limited(timeout, memory):
            return question(Questions(self))

    def model(
        self, assume: Literals = (), *, names: bool = False, timeout: float | None = None, memory: Size = None
    ) -> Model | None:
        """One model, or None."""
        model: Model | None = spelt(self._domain, names)(self._ask(timeout, memory, lambda ask: ask.model(assume)))
        return model

    def is_consistent(self, assume: Literals = (), *, timeout: float | None = None, memory: Size = None) -> bool:
        """Whether there is a model."""
        return self._ask(timeout, memory, lambda ask: ask.is_consistent(assume))

    def entails(self, clause: Any, assume: Literals = (), *, timeout: float | None = None, memory: Size = None) -> bool:
        """Whether every model satisfies the clause. For a formula, form or path, this is `kcomp.entails`."""
        if (literals := clause_or_none(self._domain, clause)) is None:
            return self._ask(timeout, memory, lambda ask: ask.entails(clause, assume))
        refuting = [*self._domain.literals(assume), *(-literal for literal in literals)]
        return not self.is_consistent(refuting, timeout=timeout, memory=memory)

    def models(
        self,
        assume: Literals = (),
        *,
        limit: int | None = None,
        names: bool = False,
        timeout: float | None = None,
        memory: Size = None,
    ) -> Iterator[Model]:
        """Each model once. Unless `limit` is at most 1,000 and the formula is large, this compiles first."""
        return map(spelt(self._domain, names), self._ask(timeout, memory, lambda ask: ask.models(assume, limit)))

    def backbone(
        self, assume: Literals = (), *, names: bool = False, timeout: float | None = None, memory: Size = None
    ) -> Model:
        """v for each variable that is always true, and -v if never. There must be a model."""
        literals: Model = spelt(self._domain, names)(self._ask(timeout, memory, lambda ask: ask.backbone(assume)))
        return literals

    def counter_model(
        self, assume: Literals = (), *, names: bool = False, timeout: float | None = None, memory: Size = None
    ) -> Model | None:
        """An assignment that agrees with `assume` and is not a model, or None."""
        model: Model | None = spelt(self._domain, names)(
            self._ask(timeout, memory, lambda ask: ask.counter_model(assume))
        )
        return model

    def is_valid(self, assume: Literals = (), *, timeout: float | None = None, memory: Size = None) -> bool:
        """Whether every assignment that agrees with `assume` is a model."""
        return self.counter_model(assume, timeout=timeout, memory=memory) is None

    def is_implicant(self, term: Literals, *, timeout: float | None = None, memory: Size = None) -> bool:
        """Whether these literals alone make the formula true."""
        return self.is_valid(term, timeout=timeout, memory=memory)

    def difference(
        self,
        other: Any,
        assume: Literals = (),
        *,
        by: str | None = None,
        timeout: float | None = None,
        memory: Size = None,
    ) -> list[int] | None:
        """An assignment that is a model of just one of the two, or None if they are equivalent."""
        return self._ask(timeout, memory, lambda ask: ask.difference(other, assume, by))

    def equivalent(
        self,
        other: Any,
        assume: Literals = (),
        *,
        by: str | None = None,
        timeout: float | None = None,
        memory: Size = None,
    ) -> bool:
        """Whether both have the same models, whatever their weights."""
        return self.difference(other, assume, by=by, timeout=timeout, memory=memory) is None
