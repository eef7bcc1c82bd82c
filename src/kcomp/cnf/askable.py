"""The questions that a formula answers by SAT calls, without being compiled."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from kcomp.base import limits, upward
from kcomp.cnf.answers import Model, clause_or_none, spelt
from kcomp.cnf.domain import HasDomain, Literals

Size = int | str | None


class Askable(HasDomain):
    """Each method means what it does on a compiled form, though it may give other models."""

    def _ask(self, question: str, timeout: float | None, memory: Size, *arguments: object) -> Any:
        with limits.limited(timeout, memory):
            return upward.ask(question, self, *arguments)

    def model(
        self, assume: Literals = (), *, names: bool = False, timeout: float | None = None, memory: Size = None
    ) -> Model | None:
        """One model, or None."""
        model: Model | None = spelt(self._domain, names)(self._ask("model", timeout, memory, assume))
        return model

    def is_consistent(self, assume: Literals = (), *, timeout: float | None = None, memory: Size = None) -> bool:
        """Whether there is a model."""
        return bool(self._ask("is_consistent", timeout, memory, assume))

    def entails(self, clause: Any, assume: Literals = (), *, timeout: float | None = None, memory: Size = None) -> bool:
        """Whether every model satisfies the clause. For a formula, form or path, this is `kcomp.entails`."""
        if (literals := clause_or_none(self._domain, clause)) is None:
            with limits.limited(timeout, memory):
                return bool(upward.relate("entailment", "entails", self, clause, assume))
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
        return map(spelt(self._domain, names), self._ask("models", timeout, memory, assume, limit))

    def backbone(
        self, assume: Literals = (), *, names: bool = False, timeout: float | None = None, memory: Size = None
    ) -> Model:
        """v for each variable that is always true, and -v if never. There must be a model."""
        literals: Model = spelt(self._domain, names)(self._ask("backbone", timeout, memory, assume))
        return literals

    def counter_model(
        self, assume: Literals = (), *, names: bool = False, timeout: float | None = None, memory: Size = None
    ) -> Model | None:
        """An assignment that agrees with `assume` and is not a model, or None."""
        model: Model | None = spelt(self._domain, names)(self._ask("counter_model", timeout, memory, assume))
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
        model: list[int] | None = self._ask("difference", timeout, memory, other, assume, by)
        return model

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
