"""What all functions of one manager share."""

from collections.abc import Iterable
from typing import Any

from kcomp.cnf.alignment import Alignment, line_up
from kcomp.cnf.domain import Domain
from kcomp.obdd import _reorder
from kcomp.obdd._table import Table


class Space:
    """The table of nodes, and in `domain` its variables and their names. `owner` is the manager."""

    def __init__(self, owner: object) -> None:
        self.owner = owner
        self.table = Table()
        self.domain = Domain(0)
        self.context: tuple[object, Any] | None = None  # the last one made by `context_diagram`, after its key

    def place(self, domain: Domain, by: str | None, side: str = "the formula") -> Alignment:
        """Where a newcomer's variables go. Nothing changes until it is admitted under those numbers."""
        return line_up(self.domain, domain, by, ("the manager", side), spare=True)

    def admit(self, domain: Domain, order: Iterable[int] = ()) -> None:
        """Make room for a formula: its new variables go last, in `order`, and its names are noted."""
        known = self.domain.variables
        if domain.variables > known:
            self.table.declare([v for v in domain.complete_order(order) if v > known])
        if domain.variables > known or domain.names:
            taken = set(self.domain.names.values())
            new = {variable: name for variable, name in domain.names.items() if name not in taken}
            new = {variable: name for variable, name in new.items() if variable not in self.domain.names}
            self.domain = Domain(max(known, domain.variables), self.domain.names | new)

    def impose(self, domain: Domain, order: Iterable[int]) -> None:
        """Make room for a formula, and put its variables on top in this order."""
        own = dict.fromkeys(v for v in domain.complete_order(order) if v not in domain.internal)
        self.admit(domain, own)
        self.reorder([*own, *(v for v in self.table.order() if v not in own)])

    def reorder(self, order: list[int]) -> None:
        if order != list(self.table.order()):
            _reorder.reorder(self.table, order)
