"""Showing that a circuit is deterministic by its syntax: by decisions, or by levels."""

from kcomp.ddnnf._structure import label_decisions
from kcomp.queries._nodes import Nodes
from kcomp.tdd._circuits import Strata, clear_decisions, has_undecided_or


def first_doubtful_or(nodes: Nodes) -> int | None:
    """An OR whose children cannot be shown to conflict, or None. Decisions get their labels, and other ORs none."""
    is_layered = Strata().read(nodes)
    if is_layered and has_undecided_or(nodes, 3):
        clear_decisions(nodes)  # looking for them would take the square of an OR's children
        return None
    doubtful = label_decisions(nodes)
    return None if is_layered else doubtful
