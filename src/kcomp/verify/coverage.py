"""Proving that the formula entails a decision circuit, one node at a time.

Walk the decisions from the root, and have the SAT solver show that the formula and the path imply
each literal on a branch. A shared node is walked once. Since the circuit entails the formula, that
walk also shows that the node follows from the clauses it was responsible for, cut down to its
variables. On any other path, it is enough to show that those hold again.
"""

import functools
import operator
from collections.abc import Iterator

from kcomp.base import limits
from kcomp.cnf.formula import CNF
from kcomp.queries._nodes import AND, LITERAL, OR, Nodes
from kcomp.sat.oracle import Oracle

_MOST_MASK_BITS = 1 << 34


class NotDecisionsError(Exception):
    """The circuit has an OR that is not a plain decision, or is too large for this method."""


def _members(mask: int) -> Iterator[int]:
    digits = bin(mask)
    at = digits.find("1")
    while at >= 0:
        yield len(digits) - 1 - at
        at = digits.find("1", at + 1)


class Coverage:
    """Sets of clauses and of variables are integers used as bit masks."""

    def __init__(self, nodes: Nodes, cnf: CNF, oracle: Oracle) -> None:
        if len(nodes) * (len(cnf) + cnf.variables) > _MOST_MASK_BITS:
            raise NotDecisionsError
        self.oracle = oracle
        self.variables = cnf.variables
        self.nodes = [nodes.node(node) for node in range(len(nodes))]
        self.clauses = [clause for clause in map(set, cnf) if not any(-literal in clause for literal in clause)]
        self.containing: dict[int, int] = {}
        for index, clause in enumerate(self.clauses):
            for literal in clause:
                self.containing[literal] = self.containing.get(literal, 0) | 1 << index
        self.entailed: list[int] = []
        self.scope: list[int] = []
        for kind, label, children in self.nodes:
            self._measure(kind, label, children)
        # For each OR walked: its clauses that reach outside it, as (literals outside, literals inside).
        self.boundary: dict[int, list[tuple[list[int], list[int]]]] = {}
        self.true: set[int] = set()
        self.path: list[int] = []

    def _measure(self, kind: int, label: int, children: list[int]) -> None:
        if kind == LITERAL:
            self.entailed.append(self.containing.get(label, 0))
            self.scope.append(1 << abs(label))
            return
        combine, start = (operator.or_, 0) if kind == AND else (operator.and_, -1)
        self.entailed.append(functools.reduce(combine, (self.entailed[child] for child in children), start))
        self.scope.append(functools.reduce(operator.or_, (self.scope[child] for child in children), 0))

    def is_refuted(self) -> bool:
        """Whether the oracle now holds a model of the formula that the circuit lacks."""
        root = len(self.nodes) - 1
        if self.nodes[root] == (OR, 0, []):
            return self.oracle.solve()
        every_variable = (2 << self.variables) - 2
        walks = [self._branch(root, 0, (1 << len(self.clauses)) - 1, 0, every_variable)]
        while walks:
            step = next(walks[-1], None)
            if step is None:
                walks.pop()
            elif not step:
                return True
            else:
                walks.append(self._branch(*step))
        return False

    def _flatten(self, top: int) -> tuple[list[int], list[int]]:
        literals, ors, pending = [], [], [top]
        while pending:
            node = pending.pop()
            kind, label, children = self.nodes[node]
            if kind == AND:
                pending += children
            elif kind == LITERAL:
                literals.append(label)
            else:
                ors.append(node)
        return literals, ors

    def _branch(self, top: int, variable: int, clauses: int, crossing: int, scope: int) -> Iterator[tuple[int, ...]]:
        """Prove one branch of the decision on `variable`. Yields branches below it, or () on a fault.

        `crossing` includes those of `clauses` that reach outside the decision's `scope`.
        """
        limits.current().check()
        literals, ors = self._flatten(top)
        depth = len(self.path)
        if variable:
            if variable not in literals and -variable not in literals:
                raise NotDecisionsError
            self.path.append(variable if variable in literals else -variable)
        if not self._implies_all(literals):
            yield ()
        self.true.update(literals)
        for literal in literals:
            clauses &= ~self.containing.get(literal, 0)
        for node in ors:
            _, decided, children = self.nodes[node]
            if not decided or len(children) != 2:
                raise NotDecisionsError
            if node in self.boundary:
                if not all(self._holds(*clause) for clause in self.boundary[node]):
                    yield ()
                continue
            own = clauses & self.entailed[node]
            reaching = self._record_boundary(node, own, crossing, scope)
            yield from ((child, decided, own, reaching, self.scope[node]) for child in children)
        self.true.difference_update(literals)
        del self.path[depth:]

    def _implies_all(self, literals: list[int]) -> bool:
        known = self.oracle.propagate(self.path) if self.path and len(literals) > 1 else set(self.path[-1:])
        for literal in literals:
            if literal not in known:
                if self.oracle.solve([*self.path, -literal]):
                    return False
                self.oracle.add([literal, *(-decision for decision in self.path)])
        return True

    def _holds(self, outside: list[int], inside: list[int]) -> bool:
        if all(-literal in self.true for literal in outside):
            return True
        return not self.oracle.solve([*self.path, *(-literal for literal in inside)])

    def _record_boundary(self, node: int, own: int, crossing: int, scope: int) -> int:
        inner = self.scope[node]
        left_behind = scope & ~inner
        if left_behind.bit_count() < own.bit_count():
            for variable in _members(left_behind):
                crossing |= self.containing.get(variable, 0) | self.containing.get(-variable, 0)
            own &= crossing
        self.boundary[node] = []
        for index in _members(own):
            inside = [literal for literal in self.clauses[index] if inner >> abs(literal) & 1]
            if len(inside) < len(self.clauses[index]):
                self.boundary[node].append((list(self.clauses[index].difference(inside)), inside))
        return own
