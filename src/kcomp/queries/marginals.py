"""For each variable, the count of the models in which it is true."""

from typing import Any

from kcomp.queries._passes import literal_shares
from kcomp.queries.counting import densities, unmentioned
from kcomp.queries.question import Question


def marginals(question: Question, exact: bool) -> tuple[Any, dict[int, Any]]:
    """The count and the marginals, weighted if the question is."""
    if question.domain.weights is None:
        total, counts = plain_marginals(question)
        factor = question.domain.multiplier
        return total * factor, counts if factor == 1 else {v: count * factor for v, count in counts.items()}
    from kcomp.queries.weighted import Weighting

    return Weighting(question, exact).marginals()


def plain_marginals(question: Question) -> tuple[int, dict[int, int]]:
    """The count, and for each variable the models in which it is true."""
    total, shares = literal_shares(question.nodes, densities(question))
    counts = {v: shares.get(v, 0) + unmentioned(total, shares, v) // 2 for v in question.domain.counted}
    return total, counts | {abs(literal): total if literal > 0 else 0 for literal in question.assume}


def fixed_literals(total: int, counts: dict[int, int]) -> list[int]:
    return [v if count else -v for v, count in counts.items() if total and count in (0, total)]
