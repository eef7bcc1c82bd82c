"""A file may number few variables with large numbers. What is done for it should cost by the few."""

import itertools
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

_SLACK = 1000  # unused numbers that are never worth a thought


class AllBut(Sequence[int]):
    """The numbers from 1 to `total`, less a few."""

    def __init__(self, total: int, left_out: Set[int]) -> None:
        self._total, self._left_out, self._gaps = total, left_out, sorted(left_out)

    def __len__(self) -> int:
        return self._total - len(self._gaps)

    def __iter__(self) -> Iterator[int]:
        ends = itertools.pairwise([0, *self._gaps, self._total + 1])
        return itertools.chain.from_iterable(range(before + 1, after) for before, after in ends)

    def __contains__(self, number: Any) -> bool:
        return number in range(1, self._total + 1) and number not in self._left_out

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[own] for own in range(len(self))[place]]
        rank = range(1, len(self) + 1)[place]
        return bisect_left(range(self._total + 1), rank, key=lambda number: number - bisect_right(self._gaps, number))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AllBut) and (self._total, self._gaps) == (other._total, other._gaps)

    def __hash__(self) -> int:
        return hash((self._total, *self._gaps))


class Assignment(Sequence[int]):
    """A literal for each of `variables`, in which only the few in `true` are positive."""

    def __init__(self, variables: Sequence[int], true: Set[int]) -> None:
        self.variables, self.true = variables, true

    def __len__(self) -> int:
        return len(self.variables)

    def __iter__(self) -> Iterator[int]:
        true = self.true
        return (variable if variable in true else -variable for variable in self.variables)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return list(Assignment(self.variables[place], self.true))
        return self.variables[place] if self.variables[place] in self.true else -self.variables[place]


class Unchanged(Mapping[int, int]):
    """Takes each of `variables` to itself."""

    def __init__(self, variables: Sequence[int]) -> None:
        self._variables = variables

    def __len__(self) -> int:
        return len(self._variables)

    def __iter__(self) -> Iterator[int]:
        return iter(self._variables)

    def __getitem__(self, variable: int) -> int:
        if variable not in self._variables:
            raise KeyError(variable)
        return variable


def is_sparse(largest: int, literals: int) -> bool:
    return largest > 2 * literals + _SLACK


class Compaction:
    """The numbers 1, 2, ... for the variables in use, in their order."""

    def __init__(self, used: Iterable[int]) -> None:
        self._originals = [0, *sorted(set(map(abs, used)))]
        self.number = {variable: place for place, variable in enumerate(self._originals) if place}

    def inward(self, literals: Iterable[int]) -> list[int]:
        """Those of variables that are not in use are dropped."""
        number = self.number
        return [number[own] if own > 0 else -number[-own] for own in literals if abs(own) in number]

    def outward(self, literals: Collection[int], total: int = 0) -> list[int]:
        """Variables past those in use are helpers, and take the numbers after `total`."""
        last = len(self.number)
        variables = (self._originals[own] if own <= last else total + own - last for own in map(abs, literals))
        return [variable if own > 0 else -variable for own, variable in zip(literals, variables, strict=True)]
