"""CNF to OBDD by conjoining the clauses, quantifying hidden variables as early as possible."""

from collections.abc import Iterable, Set

from kcomp.cnf._clauses import Clauses
from kcomp.cnf.formula import clauses_of
from kcomp.dtree.tree import Dtree, cutsets_of, formula_of
from kcomp.obdd._function import cube_of, quantified_product
from kcomp.obdd.manager import OBDD, OBDDManager, space_of
from kcomp.obdd.sifting import GrowthSifter


class Conjoiner:
    def __init__(self, manager: OBDDManager, sifting: bool) -> None:
        self.true = manager.true
        self._sifter = GrowthSifter(space_of(manager).table) if sifting else None

    def clause(self, literals: list[int]) -> OBDD:
        return ~cube_of(self.true, [-literal for literal in literals])

    def conjoin(self, functions: Iterable[OBDD], hidden: list[int]) -> OBDD:
        *most, last = functions
        result = self.true
        for function in most:
            result &= function
            self._sift_if_due()
        result = quantified_product(result, last, hidden) if hidden else result & last
        self._sift_if_due()
        return result

    def _sift_if_due(self) -> None:
        if self._sifter:
            self._sifter.sift_if_due()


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
    clauses = clauses_of(formula_of(dtree))
    built: dict[int, OBDD] = {}
    for node, cutset in enumerate(cutsets_of(dtree)):
        parts = [built.pop(child) for child in dtree.children(node)] or [conjoiner.clause(clauses[node])]
        built[node] = conjoiner.conjoin(parts, [variable for variable in cutset if variable in hidden])
    return built.get(len(dtree) - 1, conjoiner.true)
