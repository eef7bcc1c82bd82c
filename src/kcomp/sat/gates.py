"""The clauses that only give hidden variables their values."""

from collections import defaultdict
from collections.abc import Container, Iterable

_MOST_CLAUSES = 256  # of one sign in a gate, since each is compared with all of the other


def split_gates(clauses: Iterable[list[int]], hidden: Container[int]) -> tuple[list[list[int]], list[list[int]]]:
    """The gates, which every assignment to the other variables extends to a model of, and the rest.

    Clauses that have only tautologies as resolvents on their last hidden variable leave it a value,
    whatever the others are. An encoding numbers a gate after its inputs, so all of its gates are found.
    """
    gates, rest = [], []
    taken: dict[int, list[set[int]]] = defaultdict(list)
    for clause in sorted(clauses, key=lambda clause: len(clause) == 1):
        output = max((literal for literal in clause if abs(literal) in hidden), key=abs, default=0)
        inputs = set(clause) - {output}
        opposite = taken[-output]
        small = min(len(opposite), len(taken[output])) < _MOST_CLAUSES
        if output and small and all(any(-literal in other for literal in inputs) for other in opposite):
            taken[output].append(inputs)
            gates.append(clause)
        else:
            rest.append(clause)
    return gates, rest
