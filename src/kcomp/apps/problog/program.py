"""A ground program's nodes as OBDDs over its probabilistic atoms."""

from collections.abc import Iterable
from typing import Any

from problog.constraint import ConstraintAD

from kcomp.apps.problog.loops import LoopSchedule, components
from kcomp.base.scheduler import finished
from kcomp.cnf.graph import AND, Gate
from kcomp.gates.contest import built
from kcomp.obdd._function import Function

Key = int | None
"""ProbLog's literal of a node, where 0 is true and None is false."""


class Rules:
    """The gates of a ground program, under ProbLog's own numbers. That of an OR is the AND of its negated inputs."""

    def __init__(self, ground: Any) -> None:
        nodes = list(ground)
        self.true = self.last = len(nodes) + 1
        self.negated = {key for key, _, kind in nodes if kind == "disj"}
        self.gates = {self.true: Gate(AND, ())}
        for key, node, kind in nodes:
            if kind != "atom":
                sign = -1 if kind == "disj" else 1
                self.gates[key] = Gate(AND, tuple(sign * self.literal(child) for child in node.children))

    def literal(self, key: Key) -> int:
        if not key:
            return -self.true if key is None else self.true
        return -key if abs(key) in self.negated else key

    def fresh(self, *inputs: int) -> int:
        """A new AND of these, or without any a new input."""
        self.last += 1
        if inputs:
            self.gates[self.last] = Gate(AND, inputs)
        return self.last

    def has_negative_loop(self) -> bool:
        for group in map(set, components(self.gates, list(self.gates))):
            for variable in group:
                for own in self.gates[variable].inputs:
                    if abs(own) in group and (own < 0) != ((variable in self.negated) != (abs(own) in self.negated)):
                        return True
        return False


class GroundDiagrams:
    """`functions` has those of the keys, and `constraint` what the program requires. `order` is by level.

    With `chained`, an annotated disjunction needs no constraint: its first switch that is on picks its head.
    `chains` then has each one's heads, with the head for none of them last, and their switches.
    """

    def __init__(self, ground: Any, keys: Iterable[Key], chained: bool) -> None:
        rules, required = Rules(ground), list[int]()
        self.chains: list[tuple[list[int], list[int]]] = []
        for constraint in ground.constraints():
            if chained and isinstance(constraint, ConstraintAD) and constraint.is_nontrivial():
                self.chains.append(_chain(rules, [*sorted(constraint.nodes), constraint.extra_node]))
            else:
                clauses = ([-rules.literal(key) for key in clause] for clause in constraint.as_clauses())
                required += [-rules.fresh(rules.true, *negated) for negated in clauses]
        keys = list(dict.fromkeys(keys))
        roots = [*map(rules.literal, keys), rules.fresh(rules.true, *required)]
        winner = finished(built(LoopSchedule(rules.gates, rules.negated, roots)))
        *functions, self.constraint = winner.functions
        self.functions: dict[Key, Function] = dict(zip(keys, functions, strict=True))
        self.order = winner.order


def _chain(rules: Rules, heads: list[int]) -> tuple[list[int], list[int]]:
    switches, none_yet = [rules.fresh() for _ in heads[1:]], rules.true
    for head, switch in zip(heads, switches, strict=False):
        rules.gates[head] = Gate(AND, (none_yet, switch))
        none_yet = rules.fresh(none_yet, -switch)
    rules.gates[heads[-1]] = Gate(AND, (none_yet,))
    return heads, switches
