"""One question put to a circuit: its nodes, the task, and the assumptions."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from kcomp.base.errors import UsageError
from kcomp.cnf.domain import Domain, Literals
from kcomp.cnf.overrides import overridden
from kcomp.cnf.task import Task
from kcomp.queries._nodes import Nodes
from kcomp.queries._numbers import Costs
from kcomp.queries._passes import evaluate
from kcomp.queries._store import constant

if TYPE_CHECKING:
    from fractions import Fraction

    from kcomp.cnf.weights import Weights


def retask(domain: Domain, task: Task | None, weights: Weights | None) -> Domain:
    """The domain of a compiled form for another task, if it can still answer that."""
    if task is not None and task.projected != domain.task.projected:
        held = "holds only the shown variables" if domain.task.projected else "has no projection"
        raise UsageError(f"this was compiled for {domain.task} and {held}; compile the formula again for {task}")
    if task is not None and task.weighted and domain.weights is None and weights is None:
        raise UsageError(f"this was compiled for {domain.task} and has no weights; give weights for {task}")
    return domain if task is None and weights is None else overridden(domain, task, weights)


def conjoined(nodes: Nodes, literals: list[int]) -> Nodes:
    """The circuit with these literals, in which no variable comes twice."""
    from kcomp.queries._transform import rewrite

    return rewrite(nodes, {sign * lit: sign > 0 for lit in literals for sign in (1, -1)}, literals)


class Question:
    """`assume` holds no variable twice: assumptions that conflict leave the constant false."""

    def __init__(self, nodes: Nodes, domain: Domain, assume: Literals | None) -> None:
        literals = set(domain.literals(assume))
        self.contradictory = any(-literal in literals for literal in literals)
        self.nodes = constant(False) if self.contradictory else nodes
        self.assume = [] if self.contradictory else sorted(literals, key=abs)
        self.domain = domain

    @property
    def open_variables(self) -> int:
        return len(self.domain.counted) - len(self.assume)

    def under(self, literals: Literals) -> Question:
        """The same question with more assumptions."""
        return Question(self.nodes, self.domain, [*self.assume, *self.domain.literals(literals)])

    def is_consistent(self) -> bool:
        return bool(self.alive()[len(self.nodes) - 1] == 0)

    def alive(self) -> Costs:
        """Infinity at each node that has no model under the assumptions."""
        costs = Costs(self.nodes.largest, {-literal: math.inf for literal in self.assume})
        evaluate(self.nodes, costs, True)
        return costs

    def conditioned(self, nodes: Nodes) -> Nodes:
        """The models of `nodes` that agree with the assumptions."""
        return conjoined(nodes, self.assume)

    def weight_pairs(self) -> dict[int, tuple[Fraction, Fraction]]:
        """The weights for true and false of each weighted or assumed variable. The rest weigh 1 and 1."""
        from fractions import Fraction

        weights = self.domain.weights or {}
        pairs = {v: (weights[v], weights[-v]) for v in self.domain.counted if v in weights} if weights else {}
        for literal in self.assume:
            true, false = pairs.get(abs(literal), (Fraction(1), Fraction(1)))
            pairs[abs(literal)] = (true, Fraction(0)) if literal > 0 else (Fraction(0), false)
        return pairs

    def refuse_negative_weights(self, query: str) -> None:
        weights = self.domain.weights or {}
        for variable in self.domain.counted if weights else ():
            for literal in (variable, -variable):
                if weights.get(literal, 1) < 0:
                    raise UsageError(f"{query} needs weights of 0 or more, but literal {literal} is negative")
