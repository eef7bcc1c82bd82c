"""The costly simplifications, for a formula that has outlasted a first search."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from kcomp.simplify._blocked import drop_blocked
from kcomp.simplify._definitions import find_defined
from kcomp.simplify._eliminate import eliminate
from kcomp.simplify._reduced import Reduced
from kcomp.simplify.schedule import effort_for, simplification, tidy

_GROWTHS = (0, 0, 4, 8, 16)  # the clauses that one elimination may add, round by round
_DEFINITION_EFFORTS = 2  # as multiples of one pass
_ELIMINATION_EFFORTS = 8
_WORTH_ANOTHER = 0.97  # a round with growth that leaves more than this share of the variables is the last


class Deepened(NamedTuple):
    """Two forms of one formula. A search wants a low width, and the bottom-up engine few variables."""

    narrow: Reduced
    small: Reduced


def deepen(
    formula: Reduced, without: Collection[str], difficulty: Callable[[Reduced], float], counting: bool, defining: bool
) -> Deepened:
    """Simplify a copy. With `counting` only the count need stay; with `defining` hidden variables may be decided."""
    with simplification("deep", small := formula.copy()):
        return Deepened(_narrowest(small, without, difficulty, counting, defining), small)


def _narrowest(
    formula: Reduced, without: Collection[str], difficulty: Callable[[Reduced], float], counting: bool, defining: bool
) -> Reduced:
    """Simplify in place, and return the narrowest formula on the way."""
    effort = effort_for(formula.clauses)
    if defining:
        define(formula, without)
    narrow, record = formula.copy(), difficulty(formula)
    for growth in () if "elimination" in without else (0,) if "growth" in without else _GROWTHS:
        before = formula.occurring_count
        if eliminate(formula, counting, growth, _ELIMINATION_EFFORTS * effort):
            tidy(formula, without, effort)
            bound = difficulty(formula)
            # A hidden variable that stays is decided last, which costs more than any width that its going adds.
            if bound < record or narrow.hidden_count:
                narrow, record = formula.copy(), bound
        if growth and formula.occurring_count > _WORTH_ANOTHER * before:
            break
    if defining:
        define(narrow, without)
    formula.hide_defined()
    if "blocking" not in without:
        drop_blocked(narrow, effort)
        drop_blocked(formula, effort)
    return narrow


def define(formula: Reduced, without: Collection[str]) -> None:
    if "definitions" not in without and formula.hidden_count:
        find_defined(formula, _DEFINITION_EFFORTS * effort_for(formula.clauses))
