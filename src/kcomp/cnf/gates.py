"""Clauses for gates and sums. Every helper is fully defined, so each model extends in one way."""

import itertools
from collections.abc import Iterable, Sequence

from kcomp.base import limits
from kcomp.base.errors import UsageError
from kcomp.cnf._clauses import MAX_VARIABLES, Clauses
from kcomp.cnf.graph import AND, ITE, SUM, XOR, Gate, GateGraph, Terms, below, mapped, normalised
from kcomp.cnf.structure import Structure

_GATES_PER_CHECK = 4096
_MOST_PAIRWISE = 100  # literals of which at most one holds: up to here, clauses cost less than helpers
_GROUP = 8  # beyond, one helper stands for this many
# Counters and diagrams propagate better than adders, but take more helpers.
_LARGEST_COUNTER = 50_000
_HELPERS_PER_BIT = 20  # of a diagram, for each set bit of its weights


class Gates:
    """`total` is the last variable, helpers included. `definitions` has the places of each helper's clauses.

    The clauses remember their structure, for the engine that builds along it.
    """

    def __init__(self, variables: int, clauses: Clauses | None = None) -> None:
        self.clauses, self.total = Clauses() if clauses is None else clauses, variables
        self.definitions: list[range] = []
        self._structure = self.clauses.structure = Structure({}, [], [])
        self._made: dict[object, int] = {}

    def conjunction(self, literals: Sequence[int]) -> int:
        inputs = sorted(set(literals))
        if len(inputs) == 1:
            return inputs[0]
        true, false = [[literal] for literal in inputs], [[-literal for literal in inputs]]
        return self._gate((AND, *inputs), Gate(AND, tuple(literals)), true, false)

    def disjunction(self, literals: Sequence[int]) -> int:
        return -self.conjunction([-literal for literal in literals])

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        true, false = ([[-condition, sign * then], [condition, sign * otherwise]] for sign in (1, -1))
        gate = Gate(ITE, (condition, then, otherwise))
        return self._gate(gate, gate, true, false)

    def parity(self, literals: Sequence[int]) -> int:
        if not literals:
            return self.disjunction([])
        odd = literals[0]
        for literal in literals[1:]:
            odd = self.choice(literal, -odd, odd)
        if len(literals) > 2:
            self._structure.gates[odd] = Gate(XOR, tuple(literals))
        return odd

    def between(self, least: int, most: int, literals: Sequence[int]) -> list[int]:
        """Literals that all hold just if from `least` to `most` of these do."""
        least, most = max(least, 0), min(most, len(literals))
        if least > most:
            return [self.disjunction([])]
        if least + most > len(literals):
            return self.between(len(literals) - most, len(literals) - least, [-literal for literal in literals])
        signs = {count: sign for count, sign in ((least, 1), (most + 1, -1)) if 0 < count <= len(literals)}
        if len(literals) * max(signs, default=0) > _LARGEST_COUNTER:
            return [sign * self._sum(count, [(1, own) for own in literals]) for count, sign in signs.items()]
        counter = self.counter(literals, max(signs, default=0))
        return [sign * self._meaning(counter[k - 1], k, [(1, own) for own in literals]) for k, sign in signs.items()]

    def at_least(self, bound: int, terms: Iterable[tuple[int, int]]) -> int:
        """That the weights of the true literals reach the bound. They may have any sign."""
        bound, terms = normalised(bound, terms)
        if not terms:
            return self.conjunction([]) * (1 if bound <= 0 else -1)
        if max(terms)[0] > 1:
            return self._sum(bound, terms)
        literals = [literal for _, literal in terms]
        return self.disjunction(literals) if bound == 1 else self.conjunction(self.between(bound, len(terms), literals))

    def require_at_least(self, bound: int, terms: Iterable[tuple[int, int]], unless: Sequence[int] = ()) -> None:
        bound, terms = normalised(bound, terms)
        literals = [literal for _, literal in terms]
        if bound > 0 and max(terms, default=(1,))[0] > 1:
            self.clauses.append([*unless, self._sum(bound, terms)])
        elif bound == 1:
            self.clauses.append([*unless, *literals])
        elif bound == len(terms):
            for literal in literals:
                self.clauses.append([*unless, literal])
        elif bound > 0:
            self.require_between(0, len(terms) - bound, [-literal for literal in literals], unless)

    def require_between(self, least: int, most: int, literals: Sequence[int], unless: Sequence[int] = ()) -> None:
        """Or else one of `unless` holds. The common bounds need no counter."""
        if least == 1:
            self.clauses.append([*unless, *literals])
            least = 0
        if most == 1:
            self._require_at_most_one(literals, unless)
            most = len(literals)
        for literal in self.between(least, most, literals):
            self.clauses.append([*unless, literal])

    def _require_at_most_one(self, literals: Sequence[int], unless: Sequence[int]) -> None:
        """The commander encoding (Klieber and Kwon, 2007)."""
        size, start, layer = _MOST_PAIRWISE if len(literals) <= _MOST_PAIRWISE else _GROUP, len(self.clauses), literals
        while True:
            groups = [layer[at : at + size] for at in range(0, len(layer), size)]
            for group in groups:
                for first, second in itertools.combinations(group, 2):
                    self.clauses.append([*unless, -first, -second])
            if len(groups) <= 1:
                break
            layer = list(map(self.disjunction, groups))
        if len(literals) > 2:
            all_but_one = Gate(SUM, tuple(-own for own in literals), (1,) * len(literals), len(literals) - 1)
            self._structure.replaced.append(range(start, len(self.clauses)))
            self._structure.constraints.append((tuple(unless), all_but_one))

    def counter(self, literals: Sequence[int], most: int) -> list[int]:
        """Literals for at least one of them holding, at least two, and so on up to `most` (Sinz, 2005)."""
        if len(literals) * most > MAX_VARIABLES:
            raise UsageError(f"counting to {most} among {len(literals)} needs over {MAX_VARIABLES:d} helper variables")
        row: list[int] = []
        for literal in literals if most else ():
            limits.current().check()
            fewer, row = row, [self.disjunction([*row[:1], literal])]
            row += (self._carry(literal, high, low) for high, low in itertools.pairwise(fewer))
            if 0 < len(fewer) < most:
                row.append(self.conjunction([fewer[-1], literal]))
        return row

    def _carry(self, literal: int, high: int, low: int) -> int:
        """A choice in which `low` implies `high`."""
        true, false = [[low, high], [low, literal]], [[-low], [-high, -literal]]
        return self._gate(("carry", low, high, literal), Gate(ITE, (literal, high, low)), true, false)

    def _sum(self, bound: int, terms: Terms) -> int:
        """The weights are positive, and the bound is from 1 to their total."""
        from kcomp.base._poll import UNBOUNDED, Poller
        from kcomp.cnf._sums import WIDEST_TOTAL, Unfolding

        terms = sorted(terms, key=lambda term: -term[0])
        weights = [weight for weight, _ in terms]
        if sum(weights) >= WIDEST_TOTAL:
            return self._adders(bound, terms)
        most_nodes = _HELPERS_PER_BIT * sum(map(int.bit_count, weights))
        if (diagram := Unfolding(weights, bound, Poller("encoding")).resume(UNBOUNDED, most_nodes)) is None:
            return self._meaning(self._adders(bound, terms), bound, terms)
        nodes = [0, 0]
        for term, low, high in diagram:
            literal = terms[term][1]
            if low and high > 1:
                nodes.append(self._carry(literal, nodes[high], nodes[low]))
            elif high > 1:
                nodes.append(self.conjunction([literal, nodes[high]]))
            else:
                nodes.append(self.disjunction([literal, nodes[low]]) if low else literal)
        return self._meaning(nodes[diagram.root], bound, terms)

    def _adders(self, bound: int, terms: Terms) -> int:
        from kcomp.cnf.adders import by_adders

        graph = GateGraph(self.total)
        root = by_adders(bound, terms, lambda *two: graph.parity(two), graph.choice, -graph.true, graph.true)
        return self.adopt(graph, [root])[0]

    def _meaning(self, output: int, bound: int, terms: Terms) -> int:
        """Note that the output of some gates is this bound on a sum, and return it."""
        weights, literals = tuple(weight for weight, _ in terms), tuple(literal for _, literal in terms)
        if abs(output) > max(map(abs, literals)):
            opposite = Gate(SUM, tuple(-literal for literal in literals), weights, sum(weights) - bound + 1)
            self._structure.gates[abs(output)] = Gate(SUM, literals, weights, bound) if output > 0 else opposite
        return output

    def adopt(self, graph: GateGraph, roots: list[int]) -> list[int]:
        """The literals of some gates of a graph, whose inputs are variables here."""
        images: dict[int, int] = {}
        for variable in below(graph.gates, roots):
            if gate := graph.gates.get(variable):
                inputs = mapped(gate.inputs, images)
                if gate.kind == SUM:
                    images[variable] = self.at_least(gate.bound, zip(gate.weights, inputs, strict=True))
                elif gate.kind == ITE:
                    images[variable] = self.choice(*inputs)
                else:
                    images[variable] = self.conjunction(inputs) if gate.kind == AND else self.parity(inputs)
        return mapped(roots, images)

    def _gate(self, key: object, meaning: Gate, if_true: list[list[int]], if_false: list[list[int]]) -> int:
        """A helper, with the clauses that hold under each of its values."""
        if key not in self._made:
            self.total = self._made[key] = self.total + 1
            first = len(self.clauses)
            for sign, clauses in ((-1, if_true), (1, if_false)):
                for clause in clauses:
                    self.clauses.append([sign * self.total, *clause])
            self.definitions.append(places := range(first, len(self.clauses)))
            self._structure.replaced.append(places)
            self._structure.gates[self.total] = meaning
            if self.total % _GATES_PER_CHECK == 0:
                limits.current().check()
        return self._made[key]
