"""Variable orders for OBDDs."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from kcomp.base import files, limits
from kcomp.base.errors import UsageError
from kcomp.base.options import ORDER, SEED
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.domain import Literal, domain_of
from kcomp.cnf.formula import CNF, clauses_of, with_task
from kcomp.dtree._guide import light_first_order
from kcomp.dtree.portfolio import Portfolio
from kcomp.obdd._orders import force, min_cut, occurring, widths

OrderSource = files.Path | Iterable[Literal]

_DTREE_EFFORT = 3_000_000  # about 10 ms: this is one candidate among several
_FEW_NODES_BITS = 3  # with 2^3 nodes a level, no other order can gain what it would cost to find


class VariableOrder(NamedTuple):
    """Variables from the top. The widths are the most clauses, and variables, that cross one gap."""

    variables: list[int]
    cutwidth: int
    pathwidth: int


def build_order(
    cnf: Any,
    method: OrderSource = "auto",
    *,
    seed: int = 0,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> VariableOrder:
    """An order by `natural`, `dtree`, `force`, `mincut` or `auto`, or from a file or a list."""
    with limits.limited(timeout, memory):
        cnf = with_task(cnf)
        return measured(cnf, _variables(cnf, method, SEED.checked(seed)))


def measured(cnf: CNF, variables: list[int]) -> VariableOrder:
    return VariableOrder(variables, *widths(clauses_of(cnf), variables)[:2])


def _variables(cnf: CNF, method: OrderSource, seed: int) -> list[int]:
    domain = domain_of(cnf)
    if isinstance(method, VariableOrder):
        return domain.complete_order(method.variables)
    if isinstance(method, str) and ORDER.names(method):
        return domain.complete_order(() if method == "natural" else by_method(clauses_of(cnf), method, seed))
    if not isinstance(method, str | os.PathLike):
        return domain.complete_order(method)
    if method != "-" and not os.path.exists(method):
        raise UsageError(f"{os.fspath(method)!r} is neither a file nor one of {', '.join(ORDER.choices)}")
    from kcomp.formats.order import read_order

    return read_order(method, domain)


def by_method(clauses: Clauses, method: str, seed: int) -> Sequence[int]:
    """An order of the variables that occur."""
    if method == "dtree":
        portfolio = Portfolio(clauses, seed, set())
        portfolio.improve(_DTREE_EFFORT)
        return light_first_order(portfolio.best.tree, clauses)
    if method == "force":
        return force(clauses, occurring(clauses))
    if method == "mincut":
        return min_cut(clauses, occurring(clauses), seed)
    best: Sequence[int] = occurring(clauses)
    record = widths(clauses, best)[2]
    enough = math.log2(len(best) + 1) + _FEW_NODES_BITS
    candidates = _candidates(clauses, seed)
    while record > enough and (order := next(candidates, None)) is not None:
        for direction in (order, order[::-1]):
            if (mass := widths(clauses, direction)[2]) < record:
                best, record = direction, mass
    return best


def _candidates(clauses: Clauses, seed: int) -> Iterator[Sequence[int]]:
    for method in ("dtree", "force", "mincut"):
        order = by_method(clauses, method, seed)
        yield order
        if method != "force":
            yield force(clauses, order)
