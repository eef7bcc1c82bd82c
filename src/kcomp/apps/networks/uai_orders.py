"""The order of a UAI table's entries. By the format the last variable changes fastest, but not in two libraries."""

import itertools
import math
import re
from array import array
from collections.abc import Sequence

from kcomp.apps.networks.model import ROW_TOLERANCE, Factor
from kcomp.base import limits
from kcomp.base.errors import warn

_PYAGRUM_SCOPE = r"(?m)^[ \t]*[0-9]+(?: [0-9]+)+(?P<gap>[ \t]*)#.*$"
_PYAGRUM_FACTOR = r"(?m)^[ \t]*[0-9]+ # \{([0-9]{1,9}(?:, ?[0-9]{1,9})*)\}"
_ROUNDING = 1e-6


def in_standard_order(
    tables: list[Factor], sizes: Sequence[int], text: str, is_bayesian: bool, order: str | None, file: str
) -> list[Factor]:
    """`order` is the user's word. Without it, a file that shows its writer is read as that meant it, with a warning."""
    if order == "standard" or (order == "pgmpy" and not is_bayesian):
        return tables
    if order == "pgmpy":
        return _as_pgmpy(tables, sizes)
    if order == "pyagrum":
        return _as_pyagrum(tables, sizes, text, is_bayesian)
    read, doubt = _detected(tables, sizes, text, is_bayesian)
    if doubt:
        warn(f"{file}: {doubt}. To settle the order, give --uai-order (uai_order=) standard, pgmpy or pyagrum")
    return read


def _detected(tables: list[Factor], sizes: Sequence[int], text: str, is_bayesian: bool) -> tuple[list[Factor], str]:
    gaps = re.findall(_PYAGRUM_SCOPE, text) if is_bayesian and "#" in text else []
    has_comments = len(gaps) >= len(tables) if is_bayesian else len(_listed_scopes(text)) == len(tables)
    if has_comments and (theirs := _as_pyagrum(tables, sizes, text, is_bayesian)) != tables:
        if all(gap == "   " for gap in gaps):
            return theirs, "its comments show that pyAgrum wrote it, so its tables are read in pyAgrum's order"
        return tables, "its tables are read in the standard order, though pyAgrum comments so and has another"
    if not is_bayesian:
        return tables, ""
    error, has_layout = _row_error(tables, sizes), not text.endswith("\n") and list(sizes) == sorted(sizes, key=str)
    could_be_pgmpys = all(
        abs(sum(own.entries) * _child_size(own, sizes) / len(own.entries) - 1) <= ROW_TOLERANCE for own in tables
    )
    if could_be_pgmpys and (error > _ROUNDING or has_layout) and (theirs := _as_pgmpy(tables, sizes)) != tables:
        their_error = _row_error(theirs, sizes)
        if their_error <= ROW_TOLERANCE and error > 2 * their_error + _ROUNDING:
            return theirs, "its rows sum to 1 only if the child changes slowest, as pgmpy writes it, so it is read so"
        if has_layout and their_error <= 2 * error + _ROUNDING:
            return tables, "its tables are read in the standard order, though it looks like pgmpy's, which has another"
    return tables, ""


def _child_size(table: Factor, sizes: Sequence[int]) -> int:
    return sizes[table.scope[-1]] if table.scope else 1


def _row_error(tables: list[Factor], sizes: Sequence[int]) -> float:
    """How far from 1 the sum of a row gets."""
    rows = (row for table in tables for row in zip(*[iter(table.entries)] * _child_size(table, sizes), strict=True))
    return max((abs(sum(row) - 1) for row in rows), default=0)


def _as_pgmpy(tables: list[Factor], sizes: Sequence[int]) -> list[Factor]:
    return [_rearranged(table, table.scope[::-1], sizes) for table in tables]


def _as_pyagrum(tables: list[Factor], sizes: Sequence[int], text: str, is_bayesian: bool) -> list[Factor]:
    """The child changes fastest, and then the first parent. A Markov table's comment has its order, fastest first."""
    if is_bayesian:
        return [_rearranged(table, [*table.scope[-2::-1], *table.scope[-1:]], sizes) for table in tables]
    listed = _listed_scopes(text)
    if len(listed) != len(tables) or any(sorted(a) != sorted(b.scope) for a, b in zip(listed, tables, strict=True)):
        listed = [sorted(table.scope) for table in tables]
    return [_rearranged(table, own[::-1], sizes) for table, own in zip(tables, listed, strict=True)]


def _listed_scopes(text: str) -> list[list[int]]:
    return [list(map(int, own.split(","))) for own in re.findall(_PYAGRUM_FACTOR, text)] if "{" in text else []


def _rearranged(table: Factor, written: Sequence[int], sizes: Sequence[int]) -> Factor:
    """The same table, whose entries were in fact written with the last of `written` changing fastest."""
    if list(written) == list(table.scope):
        return table
    limits.current().check()
    stride = {variable: math.prod(sizes[own] for own in written[at + 1 :]) for at, variable in enumerate(written)}
    steps = (range(0, sizes[variable] * stride[variable], stride[variable]) for variable in table.scope)
    return Factor(table.scope, array("d", map(table.entries.__getitem__, map(sum, itertools.product(*steps)))))
