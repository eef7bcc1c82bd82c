"""The Boolean structure of the assertions as clauses, with a literal for each bound."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from kcomp.apps.theories.terms import Bound, Terms, Weight
from kcomp.cnf.gates import Gates


def shown_nodes(terms: Terms) -> list[int]:
    """The variables from 1: every declared Boolean, and then the atoms that the assertions have."""
    used = set(map(abs, terms.reached(terms.asserted)))
    booleans = [node for sort, node in terms.declared.values() if sort == "Bool"]
    return booleans + [node for node in terms.names if node in used and terms.nodes[node].kind != "boolean"]


class Skeleton:
    """`bounds` has each bound's literal, under both signs. Helpers are numbered after `total`."""

    def __init__(self, terms: Terms, shown: list[int], total: int) -> None:
        self._terms, self.gates = terms, Gates(total)
        self._literal = {node: variable for variable, node in enumerate(shown, 1)}
        for node in shown:
            if terms.nodes[node].kind == "atom":
                (part,) = terms.nodes[node].parts
                self._literal[abs(part)] = self._literal[node] if part > 0 else -self._literal[node]
        clauses = list(self._asserted_clauses())
        self.bounds: dict[Bound, int] = {}
        for node in sorted(set(map(abs, terms.reached([*shown, *(term for own in clauses for term in own)])))):
            self._define(node)
        for clause in clauses:
            self.gates.clauses.append(list(map(self.literal, clause)))

    def literal(self, term: int) -> int:
        return self._literal[term] if term > 0 else -self._literal[-term]

    def _asserted_clauses(self) -> Iterator[list[int]]:
        pending, seen = self._terms.asserted[::-1], set()
        while pending:
            if (term := pending.pop()) in seen:
                continue
            seen.add(term)
            kind, parts, _ = self._terms.nodes[abs(term)]
            if kind == "and" and term > 0:
                pending += parts[::-1]
            else:
                yield [-part for part in parts] if kind == "and" else [term]

    def _define(self, node: int) -> None:
        (kind, parts, bound), gates = self._terms.nodes[node], self.gates
        inputs = list(map(self.literal, parts))
        if bound is not None:
            if node not in self._literal:
                gates.total = self._literal[node] = gates.total + 1
            self.bounds[bound], self.bounds[bound.negation] = self._literal[node], -self._literal[node]
        elif kind == "equal":
            own = self._literal[node]
            for clause in ([-own, inputs[0]], [-own, inputs[1]], [own, -inputs[0], -inputs[1]]):
                gates.clauses.append(clause)
        elif kind == "ite":
            self._literal[node] = gates.choice(*inputs)
        elif kind in ("and", "xor"):
            self._literal[node] = gates.conjunction(inputs) if kind == "and" else gates.parity(inputs)


def ladder(literals: dict[Weight, int]) -> Iterator[list[int]]:
    """Between two vertices, a bound implies the next looser one."""
    return ([-literals[tight], literals[loose]] for tight, loose in pairwise(sorted(literals)))


def by_pair(bounds: Iterable[tuple[Bound, int]]) -> dict[tuple[int, int], dict[Weight, int]]:
    """By the tail and the head of the edge."""
    pairs: defaultdict[tuple[int, int], dict[Weight, int]] = defaultdict(dict)
    for bound, literal in bounds:
        pairs[bound.y, bound.x][bound.weight] = literal
    return pairs
