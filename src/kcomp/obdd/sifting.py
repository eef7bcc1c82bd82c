"""When to sift, and for how long."""

from kcomp.obdd._reorder import sift
from kcomp.obdd._table import Table

_FIRST_SIFT = 20_000  # nodes: fewer cost less to carry than to sift
_FIRST_SIFT_PER_VARIABLE = 4  # the clauses alone take about this many
_FIRST_OWN_SIFT = 4000  # as in CUDD
_EFFORT_PER_NODE = 4000  # for a sift while building: enough to move each node a few hundred levels
_FINAL_EFFORT = 60_000_000  # for a finished diagram, plus half of what building took,
_MOST_EXTRA_EFFORT = 20 * _FINAL_EFFORT  # up to a few seconds
_WORTH_ANOTHER = 0.98  # a pass that leaves more than this share of the nodes is the last


def first_sift(variables: int) -> int:
    """The live nodes at which a table that reorders by itself first does."""
    return _FIRST_OWN_SIFT + 2 * variables


class GrowthSifter:
    """Improves the order each time the live nodes have doubled."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._sift_at = self._look_at = _FIRST_SIFT + _FIRST_SIFT_PER_VARIABLE * table.variables

    def sift_if_due(self) -> None:
        table = self._table
        if table.size > self._look_at:
            table.collect_now()
            if table.size > self._sift_at:
                sift(table, _EFFORT_PER_NODE * table.size)
                self._sift_at = max(self._sift_at, 2 * table.size)
            self._look_at = self._sift_at + table.size


def sift_while_it_pays(table: Table) -> None:
    table.collect_now()
    stop = table.poller.steps + _FINAL_EFFORT + min(table.poller.steps // 2, _MOST_EXTRA_EFFORT)
    before = 2 * table.size
    while table.size < _WORTH_ANOTHER * before and table.poller.steps < stop:
        before = table.size
        sift(table, stop - table.poller.steps)
