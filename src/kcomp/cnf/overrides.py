"""A task, weights and a projection that the caller gives in place of the input's own."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kcomp.base import options
from kcomp.base.errors import UsageError, some_of, warn
from kcomp.cnf.domain import Domain, Literals
from kcomp.cnf.task import Task

if TYPE_CHECKING:
    from fractions import Fraction

    from kcomp.cnf.weights import Weights


def overridden(domain: Domain, task: Task | None, weights: Weights | None, project: Literals | None = None) -> Domain:
    """Whatever was given and cannot take effect gets a warning."""
    result = domain
    if weights is not None:
        from kcomp.cnf.weights import resolve_weights

        result = result.but(weights=_of_parameters(domain) | resolve_weights(weights, domain))
    if project is not None:
        # Release 0.1.0 could show an expression's gates, which are the helpers that have names.
        showable = domain.but(shown=None, internal=domain.internal.difference(domain.names))
        result = result.but(shown=showable.variable_list(project))
    if task is not None and not task.weighted:
        options.warn_if_given(f"the task is {task}", (options.WEIGHTS, weights))
    if task is not None and not task.projected:
        options.warn_if_given(f"the task is {task}", (options.PROJECT, project))
    if task is not None and task.projected and result.shown is None:
        warn(f"the task is {task}, but no variables are given as shown; showing all")
    result = result.for_task(task)
    if result.weights and not all(map(result.counts, result.parameters)) and _of_parameters(result):
        raise UsageError(
            "a projection would drop the network's probabilities: for those of some variables use infer --query, "
            "and for their possible states add --task pmc (task='pmc')"
        )
    if weights is not None or project is not None:
        warn_of_hidden_weights(result)
    return result


def _of_parameters(domain: Domain) -> dict[int, Fraction]:
    """The weights that are part of the network itself, and so stay unless they are named."""
    return {literal: weight for literal, weight in (domain.weights or {}).items() if abs(literal) in domain.parameters}


def warn_of_hidden_weights(domain: Domain, place: str = "") -> None:
    if domain.weights and domain.visible is not None:
        hidden = sorted({abs(lit) for lit, w in domain.weights.items() if w != 1 and not domain.counts(abs(lit))})
        if hidden:
            warn(f"{place}the weights of hidden variables are ignored: {some_of(list(map(domain.caption, hidden)))}")
