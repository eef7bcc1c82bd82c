"""Gates over numbered inputs, as they were written and before any encoding."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import NamedTuple, NoReturn, TypeVar

from kcomp.base import limits

K = TypeVar("K", bound=Hashable)

AND, XOR, ITE, SUM = "and", "xor", "ite", "sum"

_GATES_PER_CHECK = 4096

Terms = list[tuple[int, int]]
"""Each weight of a sum, with its literal."""


class Gate(NamedTuple):
    """The inputs are signed literals. A SUM holds if the `weights` of its true inputs, all positive, reach `bound`."""

    kind: str
    inputs: tuple[int, ...]
    weights: tuple[int, ...] = ()
    bound: int = 0


class GateGraph:
    """The variables 1 to `inputs` are the inputs. The gates are numbered on from there, each after its own inputs.

    Every method returns a literal. Constants fold away, and equal gates are made once.
    """

    def __init__(self, inputs: int) -> None:
        self.inputs, self.true = inputs, inputs + 1
        self.gates = {self.true: Gate(AND, ())}
        self._made: dict[Hashable, int] = {}

    def conjunction(self, literals: Iterable[int]) -> int:
        inputs = dict.fromkeys(literals)
        inputs.pop(self.true, None)
        if len(inputs) < 2:
            return next(iter(inputs), self.true)
        if -self.true in inputs or len(set(map(abs, inputs))) < len(inputs):
            return -self.true
        return self._gate(frozenset(inputs), Gate(AND, tuple(inputs)))

    def disjunction(self, literals: Iterable[int]) -> int:
        return -self.conjunction([-literal for literal in literals])

    def parity(self, literals: Iterable[int]) -> int:
        odd, sign = dict[int, bool](), 1
        for literal in literals:
            odd[abs(literal)] = not odd.get(abs(literal))
            sign = -sign if literal < 0 else sign
        sign = -sign if odd.pop(self.true, False) else sign
        inputs = tuple(variable for variable, is_odd in odd.items() if is_odd)
        if len(inputs) < 2:
            return sign * next(iter(inputs), -self.true)
        return sign * self._gate((XOR, frozenset(inputs)), Gate(XOR, inputs))

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        if then == -otherwise:
            return self.parity([condition, otherwise])
        if len({self.true, abs(condition), abs(then), abs(otherwise)}) < 4:
            return self.disjunction([self.conjunction([condition, then]), self.conjunction([-condition, otherwise])])
        gate = Gate(ITE, (condition, then, otherwise))
        return self._gate(gate, gate)

    def at_least(self, bound: int, terms: Iterable[tuple[int, int]]) -> int:
        bound, terms = normalised(bound, terms, self.true)
        weights, literals = tuple(weight for weight, _ in terms), tuple(literal for _, literal in terms)
        if not terms:
            return self.true if bound <= 0 else -self.true
        if min(weights) == bound:
            return self.disjunction(literals)
        if sum(weights) - min(weights) < bound:
            return self.conjunction(literals)
        return self._gate((bound, frozenset(terms)), Gate(SUM, literals, weights, bound))

    def like(self, gate: Gate, inputs: list[int]) -> int:
        """A gate of the same kind, on these inputs."""
        if gate.kind == SUM:
            return self.at_least(gate.bound, zip(gate.weights, inputs, strict=True))
        if gate.kind == ITE:
            return self.choice(*inputs)
        return self.conjunction(inputs) if gate.kind == AND else self.parity(inputs)

    def adopt(self, gates: Mapping[int, Gate], roots: Iterable[int], images: dict[int, int]) -> list[int]:
        """Copy another graph's gates. `images` has the literal here of each of its variables, and gains those made."""
        roots = list(roots)
        for variable in below(gates, roots):
            if variable in gates and variable not in images:
                images[variable] = self.like(gates[variable], mapped(gates[variable].inputs, images))
        return mapped(roots, images)

    def _gate(self, key: Hashable, gate: Gate) -> int:
        variable = self._made.setdefault(key, self.true + len(self.gates))
        if variable not in self.gates:
            self.gates[variable] = gate
            if variable % _GATES_PER_CHECK == 0:
                limits.current().check()
        return variable


def mapped(literals: Iterable[int], images: Mapping[int, int]) -> list[int]:
    """A variable without an image stays as it is."""
    return [images.get(literal, literal) if literal > 0 else -images.get(-literal, -literal) for literal in literals]


def lower_bounds(relation: str, bound: int) -> list[tuple[int, int]]:
    """A comparison of a whole sum, as lower bounds on the sum times each sign."""
    is_strict = "=" not in relation
    return [(sign, sign * bound + is_strict) for sign, unless in ((1, "<"), (-1, ">")) if unless not in relation]


def normalised(bound: int, terms: Iterable[tuple[int, int]], true: int = 0) -> tuple[int, Terms]:
    """The same lower bound on a sum, with each variable once and the smallest positive weights that are easy to find.

    If it is constant there are no terms. `true` is the literal of the constant, if there is one.
    """
    total: dict[int, int] = {}
    for weight, literal in terms:
        total[abs(literal)] = total.get(abs(literal), 0) + (weight if literal > 0 else -weight)
        bound -= weight if literal < 0 else 0
    bound -= total.pop(true, 0) + sum(weight for weight in total.values() if weight < 0)
    if not 0 < bound <= sum(map(abs, total.values())):
        return int(bound > 0), []
    cut = [(min(abs(weight), bound), v if weight > 0 else -v) for v, weight in total.items() if weight]
    unit = math.gcd(*(weight for weight, _ in cut))
    return -(-bound // unit), [(weight // unit, literal) for weight, literal in cut]


def below(gates: Mapping[int, Gate], roots: Iterable[int]) -> list[int]:
    """The variables that these literals depend on, depth first and each after its inputs."""
    seen, order, path = set[int](), list[int](), [(0, iter(roots))]
    while path:
        for literal in path[-1][1]:
            if (variable := abs(literal)) not in seen:
                seen.add(variable)
                if variable in gates:
                    path.append((variable, iter(gates[variable].inputs)))
                    break
                order.append(variable)
        else:
            order.append(path.pop()[0])
    return order[:-1]


def uses_first(
    roots: Iterable[K], uses: Callable[[K], Iterable[K]], refuse_cycle: Callable[[list[K]], NoReturn]
) -> list[K]:
    """As `below`, for a file's definitions, which may go in a circle."""
    is_done, order, path, pending = dict[K, bool](), list[K](), list[K](), [iter(roots)]
    while True:
        for item in pending[-1]:
            if item not in is_done:
                is_done[item] = False
                path.append(item)
                pending.append(iter(uses(item)))
                break
            if not is_done[item]:
                refuse_cycle(path[path.index(item) :])
        else:
            if not path:
                return order
            pending.pop()
            order.append(path.pop())
            is_done[order[-1]] = True
