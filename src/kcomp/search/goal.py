"""What a search is given, and what it is to make."""

# Annotations are not postponed here: a NamedTuple would compile them, which costs start-up 2 ms.
from collections.abc import Callable, Collection, Iterator
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Protocol, TypeVar, runtime_checkable

from kcomp.cnf._clauses import Clauses
from kcomp.queries._nodes import Nodes
from kcomp.search._ordered import OrderedFormula
from kcomp.search.run import B, Run
from kcomp.simplify._reduced import Reduced

if TYPE_CHECKING:
    from fractions import Fraction

Part = TypeVar("Part")
Result = TypeVar("Result", covariant=True)


class Instance(NamedTuple):
    """Clauses, and the roles of their variables. With `gates`, the hidden ones are known to be defined."""

    clauses: Clauses
    shown: Collection[int] | None
    weighted: Collection[int] = ()
    gates: bool = False


class Outcome(NamedTuple, Generic[Result]):
    """`width` is that of the dtree that guided the search, or the logarithm of a TDD's."""

    result: Result
    width: int
    engine: str = "search"
    decisions: bool = True


def cube_literals(split: list[int], cube: int) -> list[int]:
    """The literal codes of a numbered cube. The first variable is its highest bit."""
    return [2 * variable + (cube >> place & 1) for place, variable in enumerate(reversed(split))][::-1]


class Goal(Protocol[B, Part, Result]):
    """What a search makes: a count or a circuit. It comes whole from one search, or in parts from several.

    With `counting`, a simplification need only keep the count. With `defining`, the search may decide
    hidden variables that the shown ones define.
    """

    counting: bool
    defining: bool

    def builder(self, problem: OrderedFormula) -> B: ...

    def whole(self, run: Run[B]) -> Result:
        """From a finished search."""

    def part(self, run: Run[B], split: list[int], cubes: Iterator[int]) -> Part:
        """From a search that finishes each of `cubes` as it is yielded."""

    def join(self, problem: OrderedFormula, split: list[int], parts: list[Part]) -> Result:
        """From parts that cover every cube over the variables in `split`."""

    def of_circuit(self, dropped: list[int], nodes: Nodes) -> Result:
        """From a circuit that was made in another way, in the input's numbers. It lacks the `dropped` variables."""


@runtime_checkable
class Summing(Protocol[Result]):
    """A goal that is a sum of weights of 0 or more, which tables can give. It is `exact`, or else in floating point."""

    exact: bool

    def weights(self, formula: Reduced) -> "dict[int, Fraction]":
        """By the formula's own literals. A variable that is left out weighs 1 either way."""

    def of_total(self, formula: Reduced, total: Any) -> Result:
        """From the sum over the models of the formula's clauses."""


@runtime_checkable
class Tallying(Summing[Result], Protocol):
    """A sum that the TDD engine can also keep, level by level."""

    def values(self, formula: Reduced) -> Callable[[int], Any]:
        """Gives the numbers for a variable's two values, by its number in the input."""
