"""What a circuit without decisions was made from, so that a search can make it again for programs that need them."""

from __future__ import annotations

from typing import Any, NamedTuple

from kcomp.cnf._clauses import MAX_VARIABLES, Clauses
from kcomp.queries._nodes import Nodes
from kcomp.queries._store import constant
from kcomp.queries.question import conjoined

Change = tuple[str, list[int]]
"""A transformation, and the literals or variables that it takes."""

_CHANGES = ("condition", "smooth", "minimize", "renumber")


class Recipe(NamedTuple):
    clauses: Clauses
    shown: list[int] | None
    changes: tuple[Change, ...] = ()

    def stored(self) -> dict[str, object]:
        return {"clauses": list(self.clauses), "shown": self.shown, "changes": self.changes}


def restored(stored: dict[str, Any]) -> Recipe:
    """Raises ValueError, TypeError or KeyError if it is malformed."""
    shown, changes = stored["shown"], tuple((name, list(numbers)) for name, numbers in stored["changes"])
    rows = [*stored["clauses"], *(numbers for _, numbers in changes), shown or ()]
    if not all(type(number) is int and 0 < abs(number) <= MAX_VARIABLES for row in rows for number in row):
        raise ValueError("its formula has something that is no literal")
    positive = [*(numbers for name, numbers in changes if name != "condition"), shown or ()]
    if any(name not in _CHANGES for name, _ in changes) or any(number < 0 for row in positive for number in row):
        raise ValueError("its formula has an unknown transformation")
    return Recipe(Clauses(stored["clauses"]), shown, changes)


def changed(nodes: Nodes, name: str, numbers: list[int]) -> Nodes:
    """`minimize` takes a smooth circuit and the variables that cost, and `renumber` those that become 1, 2, ..."""
    from kcomp.queries._transform import rewrite, smooth

    if name == "condition":
        is_consistent = set(numbers).isdisjoint(-literal for literal in numbers)
        return conjoined(nodes, numbers) if is_consistent else constant(False)
    if name == "smooth":
        return smooth(nodes, numbers)
    if name == "renumber":
        return rewrite(nodes, {sign * old: sign * new for new, old in enumerate(numbers, 1) for sign in (1, -1)})
    from kcomp.queries._numbers import Costs
    from kcomp.queries._passes import evaluate

    evaluate(nodes, costs := Costs(nodes.largest, dict.fromkeys(numbers, 1)), True)
    return rewrite(nodes, costs=costs)
