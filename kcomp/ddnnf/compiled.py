"""The queries, written once for every compiled form. Costs are in terms of E edges and n variables."""

from __future__ import annotations

import itertools
import operator
import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from kcomp.cnf.domain import HasDomain, Literal
from kcomp.cnf.formula import CNF
from kcomp.ddnnf import counting
from kcomp.ddnnf._models import Enumerator
from kcomp.ddnnf._nodes import Nodes
from kcomp.ddnnf._passes import Recounter
from kcomp.ddnnf.question import Question, retask
from kcomp.errors import UsageError

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction

    from numpy.typing import ArrayLike

    from kcomp.cnf.weights import Weights

    Number = int | Fraction | Decimal

Assume = Iterable[Literal]

_MOST_KEPT_BITS = 1 << 32


class Compiled(HasDomain):
    """What d-DNNFs, DNNFs and OBDDs answer alike.

    A model is a list of literals in variable order, over the shown variables if there is a
    projection. `assume` keeps the models that agree with its literals, given by number or name.
    `weights` replaces the form's own weights, and `task="mc"` ignores them.
    """

    _deterministic = True
    _recounter: Recounter | None = None
    _recounts = 0

    def _view(self) -> Nodes:
        """The function as a circuit."""
        raise NotImplementedError

    def _ask(self, assume: Assume, task: str | None = None, weights: Weights | None = None) -> Question:
        return Question(self._view(), retask(self._domain, task, weights), assume)

    def _ask_counting(self, assume: Assume, task: str | None, weights: Weights | None = None) -> Question:
        if not self._deterministic:
            raise UsageError(
                "this is a DNNF that is not known to be deterministic, so it cannot count; "
                "if you know that it is, load it with --trust (trust=True)"
            )
        return self._ask(assume, task, weights)

    def model(self, assume: Assume = ()) -> list[int] | None:
        """One model, or None. O(E + n)."""
        question = self._ask(assume)
        return next(self._enumerate(question, total=True), None)

    def is_consistent(self, assume: Assume = ()) -> bool:
        """Whether there is a model. O(E)."""
        question = self._ask(assume)
        return bool(question.alive()[len(question.nodes) - 1] == 0)

    def is_valid(self, assume: Assume = ()) -> bool:
        """Whether every assignment that agrees with `assume` is a model. One count."""
        question = self._ask_counting(assume, None)
        return question.contradictory or counting.count(question) == 1 << question.open_variables

    def counter_model(self, assume: Assume = ()) -> list[int] | None:
        """An assignment that agrees with `assume` and is not a model, or None. One count for each variable."""
        fixed = set(self._domain.literals(assume))
        if self.is_valid(fixed):
            return None
        support = self._view().support()
        for variable in self._domain.counted:
            if variable not in fixed and -variable not in fixed:
                fixed.add(variable if variable in support and self.is_valid([*fixed, -variable]) else -variable)
        return sorted(fixed, key=abs)

    def entails(self, clause: Iterable[Literal], assume: Assume = ()) -> bool:
        """Whether every model satisfies the clause. O(E)."""
        negated = [-literal for literal in self._domain.literals(clause)]
        return not self.is_consistent([*negated, *self._domain.literals(assume)])

    def is_implicant(self, term: Iterable[Literal]) -> bool:
        """Whether these literals alone make the function true. One count."""
        return self.is_valid(term)

    def difference(self, other: Compiled, assume: Assume = ()) -> list[int] | None:
        """An assignment that is a model of just one of the two, or None if they are equivalent.

        O(E) to find that they agree, with a chance of error below 2^-140, and O(E n) to build the
        assignment. A DNNF needs a SAT call.
        """
        from kcomp.ddnnf import equivalence

        if not isinstance(other, Compiled):
            raise UsageError(f"expected a compiled form, not {type(other).__name__}")
        first, second = self._view(), other._view()
        question = self._ask(assume)
        if question.contradictory:
            return None
        if question.assume:
            first, second = question.conditioned(first), question.conditioned(second)
        variables = sorted({*self._domain.counted, *other._domain.counted})
        counts = self._deterministic and other._deterministic
        return (equivalence.by_fingerprint if counts else equivalence.by_solver)(first, second, variables)

    def equivalent(self, other: Compiled, assume: Assume = ()) -> bool:
        """Whether both are the same function of the variables' numbers. Costs as `difference`."""
        return self.difference(other, assume) is None

    def count(
        self, assume: Assume = (), *, task: str | None = None, weights: Weights | None = None, exact: bool = True
    ) -> Number:
        """The number of models as an int, or their total weight as a Fraction. O(E) operations.

        `exact=False` sums weights in floating point, with an exponent that cannot underflow, and
        returns a Decimal. Repeated unweighted counts revisit only what the assumptions touch.
        """
        question = self._ask_counting(assume, task, weights)
        if question.domain.weights is not None:
            from kcomp.ddnnf.weighted import Weighting

            return Weighting(question, exact).count()
        if question.assume and not self._recounter:
            self._recounts += 1
            if self._recounts > 1 and len(question.nodes) * (512 + self.variables) < _MOST_KEPT_BITS:
                self._recounter = Recounter(question.nodes)
        if self._recounter and not question.contradictory:
            return self._recounter.count(question.assume, question.open_variables)
        return counting.count(question)

    def counts(
        self,
        assumptions: Iterable[Assume],
        *,
        task: str | None = None,
        weights: Weights | None = None,
        exact: bool = True,
    ) -> list[Number]:
        """`count` under each set of assumptions. At most O(E) operations for each."""
        if weights is not None:
            weights = retask(self._domain, None, weights).weights
        return [self.count(assume, task=task, weights=weights, exact=exact) for assume in assumptions]

    def marginals(
        self, assume: Assume = (), *, task: str | None = None, weights: Weights | None = None, exact: bool = True
    ) -> dict[int, Number]:
        """For each variable, the count of the models where it is true. Two passes, O(E + n) operations."""
        return self._marginals(self._ask_counting(assume, task, weights), exact)[1]

    def probabilities(
        self, assume: Assume = (), *, task: str | None = None, weights: Weights | None = None
    ) -> dict[int, float]:
        """Each marginal over the count. Costs as `marginals`."""
        total, counts = self._marginals(self._ask_counting(assume, task, weights), exact=False)
        if not total:
            raise UsageError("the count is zero, so there are no probabilities")
        return {variable: float(count / total) for variable, count in counts.items()}

    @staticmethod
    def _marginals(question: Question, exact: bool) -> tuple[Any, dict[int, Any]]:
        if question.domain.weights is None:
            return counting.marginals(question)
        from kcomp.ddnnf.weighted import Weighting

        return Weighting(question, exact).marginals()

    def backbone(self, assume: Assume = ()) -> list[int]:
        """v for each variable that is always true, -v if never; empty without models. As `marginals`."""
        return counting.fixed_literals(*counting.marginals(self._ask_counting(assume, None)))

    def evaluate(self, weights: ArrayLike, assume: Assume = (), *, gradients: bool = False, log: bool = False) -> Any:
        """Weighted counts for a NumPy batch, or with `gradients` the pair (counts, gradients). O(E + n) a row.

        `weights` is (rows, n, 2), each variable's weights for true and false, or (rows, n), its
        probability. Gradients have the same shape. `log` gives natural logarithms and their
        gradients, for counts beyond the range of a double.
        """
        from kcomp.ddnnf.batch import evaluate_batch

        values, slopes = evaluate_batch(self._ask_counting(assume, None), weights, gradients, log)
        return (values, slopes) if gradients else values

    def models(self, assume: Assume = (), *, limit: int | None = None, partial: bool = False) -> Iterator[list[int]]:
        """Each model once, lazily; with `partial`, disjoint cubes. O(E), then O(n) for each.

        A DNNF takes O(E n) for each, and its cubes are whole models.
        """
        question = self._ask(assume)
        found = self._enumerate(question, not partial) if self._deterministic else self._by_splitting(question)
        return found if limit is None else _first(found, _at_least_zero("limit", limit))

    def _enumerate(self, question: Question, total: bool) -> Iterator[list[int]]:
        return Enumerator(question.nodes, self._domain.counted, question.assume, question.alive(), total)

    def _by_splitting(self, question: Question) -> Iterator[list[int]]:
        """Branches of a DNNF may share models, so split on the variables instead."""
        prefixes: list[list[int]] = [] if question.contradictory else [[]]
        while prefixes:
            prefix = prefixes.pop()
            model = self.model([*prefix, *question.assume])
            if model is not None:
                yield model
                prefixes += ([*model[:i], -model[i]] for i in range(len(prefix), len(model)))

    def model_at(self, index: int, assume: Assume = ()) -> list[int]:
        """The model at this place in `models`, from 0. O(E) operations."""
        from kcomp.ddnnf.ranking import model_at

        return model_at(self._ask_counting(assume, None), operator.index(index))

    def sample(
        self,
        n: int = 1,
        assume: Assume = (),
        *,
        seed: int | None = None,
        task: str | None = None,
        weights: Weights | None = None,
    ) -> list[list[int]]:
        """`n` independent models, uniform or in proportion to weight. O(E), then one model's size each."""
        return list(self._samples(n, self._ask_counting(assume, task, weights), seed))

    def _samples(self, n: int, question: Question, seed: int | None) -> Iterator[list[int]]:
        from kcomp.ddnnf.weighted import Weighting

        question.refuse_negative_weights("sampling")
        if not _at_least_zero("n", n):
            return iter(())
        state = int.from_bytes(os.urandom(8)) if seed is None else operator.index(seed) % (1 << 64)
        sampler = Weighting(question, exact=False).sampler(state)
        return (sampler.draw() for _ in range(n))

    def best(
        self, k: int = 1, assume: Assume = (), *, task: str | None = None, weights: Weights | None = None
    ) -> list[list[int]]:
        """The `k` models of highest weight or, unweighted, with fewest true variables. O(E + k n log(k n)).

        Weights are compared as sums of logarithms in doubles.
        """
        from kcomp.ddnnf.ranking import best_models

        question = (self._ask_counting if k > 1 else self._ask)(assume, task, weights)
        question.refuse_negative_weights("ranking models")
        return list(_first(best_models(question), _at_least_zero("k", k)))

    def min_cardinality(self, assume: Assume = ()) -> int | None:
        """The fewest true variables in any model, or None without models. O(E + n)."""
        best = self.best(1, assume, task=self.task.replace("w", ""))
        return sum(literal > 0 for literal in best[0]) if best else None

    def to_cnf(self) -> CNF:
        """A CNF with the same count, in which a new variable is defined for each gate. O(E)."""
        from kcomp.ddnnf._transform import tseitin

        clauses, root, total = tseitin(self._view(), self.variables)
        clauses.append([root])
        return CNF._of(clauses, self._domain.with_total(total))


def _at_least_zero(name: str, number: int) -> int:
    if operator.index(number) < 0:
        raise UsageError(f"{name} must be 0 or more, not {number}")
    return number


def _first(models: Iterator[list[int]], count: int) -> Iterator[list[int]]:
    return itertools.islice(models, min(count, (1 << 63) - 1))
