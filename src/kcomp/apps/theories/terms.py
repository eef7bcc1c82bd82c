"""Boolean terms over difference atoms, with equal ones shared. A term is a node's number, negative for its negation."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from kcomp.base.numerals import exact_text

Number = int | Fraction
Weight = tuple[Number, int]
"""A number, and -1 for just below it or else 0."""

ZEROS = {"Int": 0, "Real": 1}  # the vertices that stand for the number 0


class Bound(NamedTuple):
    """x - y <= weight, which is an edge from y to x. Over the integers, none is strict."""

    x: int
    y: int
    weight: Weight
    is_whole: bool

    @property
    def negation(self) -> "Bound":
        number, below = self.weight
        return Bound(self.y, self.x, (-number - 1, 0) if self.is_whole else (-number, -1 - below), self.is_whole)


class TermNode(NamedTuple):
    """`kind` is boolean, bound, and, xor or ite; or atom or equal, each the conjunction of its bounds."""

    kind: str
    parts: tuple[int, ...] = ()
    bound: Bound | None = None


class Terms:
    """Nodes come after their parts. `names` has the Booleans and atoms, and `vertices` the numbers' names and sorts.

    `statements` has each atom in words: its sort, operator and number, and then the one or two symbols.
    """

    def __init__(self) -> None:
        self.nodes, self.asserted = [TermNode("")], list[int]()
        self.names: dict[int, str] = {}
        self.statements: dict[int, tuple[str, ...]] = {}
        self.vertices = [("0", sort) for sort in ZEROS]
        self.declared: dict[str, tuple[str, int]] = {}  # a sort, and a node or vertex
        self._known: dict[TermNode, int] = {}
        self.true = self.node("and", ())

    def declare(self, name: str, sort: str) -> int:
        if sort == "Bool":
            self.nodes.append(TermNode("boolean"))
            self.names[len(self.nodes) - 1] = name
        else:
            self.vertices.append((name, sort))
        self.declared[name] = sort, len(self.nodes if sort == "Bool" else self.vertices) - 1
        return self.declared[name][1]

    def node(self, kind: str, parts: Iterable[int], bound: Bound | None = None) -> int:
        """Constants are not folded, since an atom counts even where it decides nothing."""
        if (node := TermNode(kind, tuple(parts), bound)) not in self._known:
            self._known[node] = len(self.nodes)
            self.nodes.append(node)
        return self._known[node]

    def atom(self, operator: str, x: int, y: int, number: Number) -> int:
        """x - y against a number, by <, <=, >, >= or =. It takes the name and sign that it first has."""
        if operator == "=":
            term = self.node("equal", sorted((self._bound(x, y, number, False), self._bound(y, x, -number, False))))
        elif operator[0] == "<":
            term = self._bound(x, y, number, operator == "<")
        else:
            term = self._bound(y, x, -number, operator == ">")
        # The bounds of an equality are no atoms unless they are written too, so each atom has a node of its own.
        if operator != "=":
            if TermNode("atom", (-term,)) in self._known:
                return -self.node("atom", [-term])
            term = self.node("atom", [term])
        if term not in self.names:
            self.names[term] = self._name(operator, x, y, number)
            symbols = (self.vertices[vertex][0] for vertex in (x, y) if vertex >= len(ZEROS))
            self.statements[term] = (self.vertices[x][1], operator, exact_text(number), *symbols)
        return term

    def _bound(self, x: int, y: int, number: Number, strict: bool) -> int:
        is_whole = self.vertices[x][1] == "Int"
        bound = Bound(x, y, (number - strict, 0) if is_whole else (number, -strict), is_whole)
        return self.node("bound", (), bound) if x < y else -self.node("bound", (), bound.negation)

    def _name(self, operator: str, x: int, y: int, number: Number) -> str:
        left, right = (
            name if re.fullmatch(r"[\w.!?]+", name) else f"|{name}|"
            for name, _ in map(self.vertices.__getitem__, (x, y))
        )
        if y < len(ZEROS):
            return f"{left}{operator}{exact_text(number)}"
        return f"{left}-{right}{operator}{exact_text(number)}" if number else f"{left}{operator}{right}"

    def reached(self, roots: Iterable[int]) -> set[int]:
        """The terms whose truth can help these to be true."""
        found, pending = set(), list(roots)
        while pending:
            if (term := pending.pop()) not in found:
                found.add(term)
                kind, parts, _ = self.nodes[abs(term)]
                pending += (part if term > 0 else -part for part in parts)
                either_way = parts if kind == "xor" else parts[:1] if kind == "ite" else ()
                pending += (-part if term > 0 else part for part in either_way)
        return found

    def truths(self, booleans: set[int], values: Mapping[int, Number]) -> list[bool]:
        """By node, given the true Booleans and each vertex's value."""
        truth = [False]
        for number, (kind, parts, bound) in enumerate(self.nodes[1:], 1):
            inputs = [truth[abs(part)] == (part > 0) for part in parts]
            if bound is not None:
                truth.append((values[bound.x] - values[bound.y], 0) <= bound.weight)
            elif kind == "boolean":
                truth.append(number in booleans)
            elif kind == "ite":
                truth.append(inputs[1] if inputs[0] else inputs[2])
            else:
                truth.append(sum(inputs) % 2 == 1 if kind == "xor" else all(inputs))
        return truth
