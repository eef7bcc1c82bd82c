"""CNF to OBDD by conjoining the clauses, quantifying hidden variables as early as possible."""

from collections.abc import Iterable, Set

from kcomp.cnf._clauses import Clauses
from kcomp.dtree.tree import Dtree
from kcomp.obdd._reorder import sift
from kcomp.obdd.diagram import OBDD
from kcomp.obdd.manager import OBDDManager

_FIRST_SIFT = 20_000
_SIFT_EFFORT_PER_NODE = 4000


class Conjoiner:
    """With `sifting`, the order is improved each time the live nodes have doubled."""

    def __init__(self, manager: OBDDManager, sifting: bool) -> None:
        self.true = manager.true
        self.table = manager._table
        self.sifting = sifting
        self.sift_at = self.look_at = _FIRST_SIFT + 4 * manager.variables

    def clause(self, literals: list[int]) -> OBDD:
        return ~self.true._cube([-literal for literal in literals])

    def conjoin(self, functions: Iterable[OBDD], hidden: list[int]) -> OBDD:
        *most, last = functions
        result = self.true
        for function in most:
            result &= function
            self._sift_if_due()
        result = result._and_exists(last, hidden) if hidden else result & last
        self._sift_if_due()
        return result

    def _sift_if_due(self) -> None:
        if self.sifting and self.table.size > self.look_at:
            self.table.collect_now()
            if self.table.size > self.sift_at:
                sift(self.table, _SIFT_EFFORT_PER_NODE * self.table.size)
                self.sift_at = max(self.sift_at, 2 * self.table.size)
            self.look_at = self.sift_at + self.table.size


def in_buckets(clauses: Clauses, order: list[int], hidden: Set[int], conjoiner: Conjoiner) -> OBDD:
    """Each function waits in the bucket of its highest hidden variable, or else of its highest variable.

    Hidden buckets go first, from the top, which is bucket elimination. The rest go from the bottom,
    so that each step adds to the top of the result.
    """
    turns = [v for v in order if v in hidden] + [v for v in reversed(order) if v not in hidden] + [0]
    turn_of = {variable: turn for turn, variable in enumerate(turns)}
    buckets: dict[int, list[OBDD]] = {}

    def place(function: OBDD, variables: Iterable[int]) -> None:
        own = [turn_of[variable] for variable in variables] or [turn_of[0]]
        buckets.setdefault(min(own) if turns[min(own)] in hidden else max(own), []).append(function)

    for clause in clauses:
        place(conjoiner.clause(clause), map(abs, clause))
    result = conjoiner.true
    for turn, variable in enumerate(turns):
        if turn not in buckets:
            continue
        if variable in hidden:
            function = conjoiner.conjoin(buckets.pop(turn), [variable])
            place(function, function.support())
        else:
            result = conjoiner.conjoin([*buckets.pop(turn), result], [])
    return result


def along_dtree(dtree: Dtree, hidden: Set[int], conjoiner: Conjoiner) -> OBDD:
    clauses = dtree._cnf._clauses
    built: dict[int, OBDD] = {}
    for node, cutset in enumerate(dtree._cutsets()):
        parts = [built.pop(child) for child in dtree.children(node)] or [conjoiner.clause(clauses[node])]
        built[node] = conjoiner.conjoin(parts, [variable for variable in cutset if variable in hidden])
    return built.get(len(dtree) - 1, conjoiner.true)
