"""Conjoining OBDDs with early quantification: bucket elimination (Pan and Vardi, 2004)."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from kcomp.base.scheduler import GaveUpError, Work, finished, retried
from kcomp.obdd._function import cube_of, quantified_product
from kcomp.obdd.buckets import Buckets
from kcomp.obdd.manager import OBDD, OBDDManager, space_of
from kcomp.obdd.sifting import GrowthSifter

Bucket = tuple[list[OBDD], list[int]]

CALL_COST = 2500  # steps that Python spends around one operation,
_VISIT_COST = 150  # and on looking at one function


class Conjoiner:
    """With `most_nodes` it is for a race: a long operation is broken off for a turn, and more nodes end the work."""

    def __init__(self, manager: OBDDManager, sifting: bool, most_nodes: float | None = None) -> None:
        self.true, self.false, self.table = manager.true, manager.false, space_of(manager).table
        self._sifter, self._most_nodes = GrowthSifter(self.table) if sifting else None, most_nodes

    def clause(self, literals: Iterable[int]) -> OBDD:
        return ~cube_of(self.true, [-literal for literal in literals])

    def product(self, functions: Sequence[OBDD], quantified: Sequence[int] = ()) -> Work[OBDD]:
        """The conjunction, last function first, with these variables existential."""
        result = functions[-1] if len(functions) > 1 else self.true
        for function in functions[-2:0:-1]:
            result = yield from self.perform(partial(quantified_product, result, function, []))
        first = functions[0] if functions else self.true
        return (yield from self.perform(partial(quantified_product, result, first, list(quantified))))

    def eliminate(self, buckets: Buckets, record: list[Bucket] | None = None) -> Work[list[OBDD]]:
        """Quantify the hidden variables, and return the functions that are left. `record` is for `model`."""
        while True:
            visits = buckets.visits
            functions, quantified = bucket = buckets.take()
            yield _VISIT_COST * (buckets.visits - visits)
            if not quantified:
                return functions
            if record is not None:
                record.append(bucket)
            if (result := (yield from self.product(functions, quantified))) == self.false:
                return [result]
            buckets.add(result)

    def model(self, record: list[Bucket]) -> set[int]:
        """The true variables of a model. In reverse, each bucket has values that agree with the later ones."""
        true: set[int] = set()
        for functions, quantified in reversed(record):
            settled = ([v if v in true else -v for v in own.support().difference(quantified)] for own in functions)
            true |= true_in_a_model(finished(self.product(list(map(OBDD.restrict, functions, settled)))))
        return true

    def perform(self, operation: Callable[[], OBDD]) -> Work[OBDD]:
        yield CALL_COST
        if self._most_nodes is not None:
            return (yield from retried(self.table.poller, operation, self._make_room))
        result = operation()
        self._make_room()
        return result

    def _make_room(self) -> None:
        if self._most_nodes is not None and self.table.size > self._most_nodes:
            raise GaveUpError
        if self._sifter:
            self._sifter.sift_if_due()


def true_in_a_model(function: OBDD) -> set[int]:
    """The other variables are false in it. There must be one."""
    true, false = set(), function.manager.false
    while function.variable is not None:
        if function.low == false:
            true.add(function.variable)
            function = function.high
        else:
            function = function.low
    return true
