"""Counts and marginals without weights."""

from typing import Any

from kcomp.ddnnf._numbers import Densities
from kcomp.ddnnf._passes import evaluate, literal_shares
from kcomp.ddnnf.question import Question


def densities(question: Question, spare_bits: int = 0) -> Densities:
    return Densities(question.nodes.largest, question.open_variables + spare_bits, question.assume)


def count(question: Question) -> int:
    total: int = evaluate(question.nodes, densities(question))
    return total


def marginals(question: Question) -> tuple[int, dict[int, int]]:
    """The count, and for each variable the models in which it is true."""
    total, shares = literal_shares(question.nodes, densities(question))
    counts = {v: shares.get(v, 0) + unmentioned(total, shares, v) // 2 for v in question.domain.counted}
    return total, counts | {abs(literal): total if literal > 0 else 0 for literal in question.assume}


def fixed_literals(total: int, counts: dict[int, int]) -> list[int]:
    return [v if count else -v for v, count in counts.items() if total and count in (0, total)]


def unmentioned(total: Any, shares: dict[int, Any], variable: int) -> Any:
    """The part of `total` from branches that leave the variable free."""
    return total - shares.get(variable, 0) - shares.get(-variable, 0)
