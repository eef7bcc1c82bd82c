"""Whether each model of some clauses extends to a model of others, one witness at a time."""

from collections.abc import Iterable, Sequence

from kcomp.sat.oracle import MOST_ROUNDS, Oracle, OutOfRoundsError


def find_unextendable(
    premise: Iterable[list[int]], conclusion: list[list[int]], shown: Sequence[int], total: int, most: int
) -> list[int] | None:
    """A model of the premise over `shown` that no values of the other variables extend to the conclusion.

    Each extension found is a witness for all shown assignments that it fits, and these are ruled out.
    No variable is above `total`. Gives up after `most` witnesses.
    """
    visible = set(shown)
    hidden = sorted({abs(literal) for clause in conclusion for literal in clause} - visible)
    parts = [(frozenset(lit for lit in clause if abs(lit) in visible), clause) for clause in conclusion]
    falsified: dict[frozenset[int], int] = {}
    with Oracle(premise, MOST_ROUNDS) as candidates, Oracle(conclusion, MOST_ROUNDS) as extensions:
        for _ in range(most):
            if not candidates.solve():
                return None
            candidate = candidates.model(shown)
            if not extensions.solve(candidate):
                return candidate
            witness = set(extensions.model(hidden))
            left = {part for part, clause in parts if witness.isdisjoint(clause)}
            for part in left.difference(falsified):
                falsified[part] = total + len(falsified) + 1
                for literal in part:
                    candidates.add([-falsified[part], -literal])
            candidates.add([falsified[part] for part in left])
    raise OutOfRoundsError(f"{most} witnesses were not enough")
