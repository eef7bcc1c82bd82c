"""The queries, written once for every compiled form. Costs are in terms of E edges and n variables."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeVar

from kcomp.base.errors import UsageError
from kcomp.cnf.domain import Domain, HasDomain, Literal, domain_of
from kcomp.cnf.formula import CNF, make_cnf
from kcomp.cnf.task import task_named
from kcomp.queries import validity
from kcomp.queries._nodes import Nodes
from kcomp.queries.counting import RepeatedCounts
from kcomp.queries.enumeration import enumerate_models, first_model, model_at, models_by_splitting
from kcomp.queries.marginals import fixed_literals, marginals, plain_marginals
from kcomp.queries.question import Question, at_least_zero, retask

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction

    from numpy.typing import ArrayLike

    from kcomp.cnf.weights import Weights

    Number = int | Fraction | Decimal

Assume = Iterable[Literal]
_C = TypeVar("_C", bound="Compiled")


class Compiled(HasDomain):
    """What d-DNNFs, DNNFs and OBDDs answer alike.

    A model is a list of literals in variable order, over the shown variables if there is a
    projection. `assume` keeps the models that agree with its literals, given by number or name.
    `weights` replaces the form's own weights, and `task="mc"` ignores them.
    """

    _deterministic = True

    def _view(self) -> Nodes:
        """The function as a circuit."""
        raise NotImplementedError

    def _with_domain(self, domain: Domain) -> Self:
        raise NotImplementedError

    @cached_property
    def _repeated(self) -> RepeatedCounts:
        return RepeatedCounts()

    def model(self, assume: Assume = ()) -> list[int] | None:
        """One model, or None. O(E + n)."""
        return first_model(ask(self, assume))

    def is_consistent(self, assume: Assume = ()) -> bool:
        """Whether there is a model. O(E)."""
        return ask(self, assume).is_consistent()

    def is_valid(self, assume: Assume = ()) -> bool:
        """Whether every assignment that agrees with `assume` is a model. One count."""
        return validity.is_valid(ask_counting(self, assume))

    def counter_model(self, assume: Assume = ()) -> list[int] | None:
        """An assignment that agrees with `assume` and is not a model, or None. One count for each variable."""
        return validity.counter_model(ask_counting(self, assume))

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
        from kcomp.queries import equivalence

        if not isinstance(other, Compiled):
            raise UsageError(f"expected a compiled form, not {type(other).__name__}")
        first, second = self._view(), other._view()
        question = ask(self, assume)
        if question.contradictory:
            return None
        if question.assume:
            first, second = question.conditioned(first), question.conditioned(second)
        variables = sorted({*self._domain.counted, *domain_of(other).counted})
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
        question = ask_counting(self, assume, task, weights)
        if question.domain.weights is not None:
            from kcomp.queries.weighted import Weighting

            return Weighting(question, exact).count()
        return self._repeated.count(question)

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
        return marginals(ask_counting(self, assume, task, weights), exact)[1]

    def probabilities(
        self, assume: Assume = (), *, task: str | None = None, weights: Weights | None = None
    ) -> dict[int, float]:
        """Each marginal over the count. Costs as `marginals`."""
        total, counts = marginals(ask_counting(self, assume, task, weights), exact=False)
        if not total:
            raise UsageError("the count is zero, so there are no probabilities")
        return {variable: float(count / total) for variable, count in counts.items()}

    def backbone(self, assume: Assume = ()) -> list[int]:
        """v for each variable that is always true, -v if never; empty without models. As `marginals`."""
        return fixed_literals(*plain_marginals(ask_counting(self, assume)))

    def evaluate(self, weights: ArrayLike, assume: Assume = (), *, gradients: bool = False, log: bool = False) -> Any:
        """Weighted counts for a NumPy batch, or with `gradients` the pair (counts, gradients). O(E + n) a row.

        `weights` is (rows, n, 2), each variable's weights for true and false, or (rows, n), its
        probability. Gradients have the same shape. `log` gives natural logarithms and their
        gradients, for counts beyond the range of a double.
        """
        from kcomp.queries.batch import evaluate_batch

        values, slopes = evaluate_batch(ask_counting(self, assume), weights, gradients, log)
        return (values, slopes) if gradients else values

    def models(self, assume: Assume = (), *, limit: int | None = None, partial: bool = False) -> Iterator[list[int]]:
        """Each model once, lazily; with `partial`, disjoint cubes. O(E), then O(n) for each.

        A DNNF takes O(E n) for each, and its cubes are whole models.
        """
        question = ask(self, assume)
        found = enumerate_models(question, not partial) if self._deterministic else models_by_splitting(question)
        return found if limit is None else _first(found, at_least_zero("limit", limit))

    def model_at(self, index: int, assume: Assume = ()) -> list[int]:
        """The model at this place in `models`, from 0. O(E) operations."""
        return model_at(ask_counting(self, assume), operator.index(index))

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
        from kcomp.queries.sampling import samples

        return list(samples(ask_counting(self, assume, task, weights), n, seed))

    def best(
        self, k: int = 1, assume: Assume = (), *, task: str | None = None, weights: Weights | None = None
    ) -> list[list[int]]:
        """The `k` models of highest weight or, unweighted, with fewest true variables. O(E + k n log(k n)).

        Weights are compared as sums of logarithms in doubles.
        """
        from kcomp.queries.ranking import best_models

        question = (ask_counting if k > 1 else ask)(self, assume, task, weights)
        question.refuse_negative_weights("ranking models")
        return list(_first(best_models(question), at_least_zero("k", k)))

    def min_cardinality(self, assume: Assume = ()) -> int | None:
        """The fewest true variables in any model, or None without models. O(E + n)."""
        best = self.best(1, assume, task=str(self._domain.with_weights(None).task))
        return sum(literal > 0 for literal in best[0]) if best else None

    def to_cnf(self) -> CNF:
        """A CNF with the same count, in which a new variable is defined for each gate. O(E)."""
        from kcomp.queries._transform import tseitin

        clauses, root, total = tseitin(self._view(), self.variables)
        clauses.append([root])
        return make_cnf(clauses, self._domain.with_total(total))


def nodes_of(compiled: Compiled) -> Nodes:
    return compiled._view()


def is_deterministic(compiled: Compiled) -> bool:
    return compiled._deterministic


def with_domain(compiled: _C, domain: Domain) -> _C:
    """The same function under other declarations."""
    return compiled._with_domain(domain)


def ask(compiled: Compiled, assume: Assume, task: str | None = None, weights: Weights | None = None) -> Question:
    return Question(compiled._view(), retask(domain_of(compiled), task_named(task), weights), assume)


def ask_counting(
    compiled: Compiled, assume: Assume, task: str | None = None, weights: Weights | None = None
) -> Question:
    if not compiled._deterministic:
        raise UsageError(
            "this is a DNNF that is not known to be deterministic, so it cannot count; "
            "if you know that it is, load it with --trust (trust=True)"
        )
    return ask(compiled, assume, task, weights)


def _first(models: Iterator[list[int]], count: int) -> Iterator[list[int]]:
    return itertools.islice(models, min(count, (1 << 63) - 1))
