"""What files and pickles of earlier releases leave unsaid, as far as their names show it.

A writer asks these rules too, and adds an explicit declaration wherever one would fire.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fractions import Fraction

    from kcomp.cnf._clauses import Clauses
    from kcomp.cnf.meaning import Meaning

_SYMBOL = r"(?:\|[^|]*\||[^\W\d][\w.!?]*|[.!?][\w.!?]*)"
_ATOM = rf"{_SYMBOL}(?:-{_SYMBOL})?(?:(?:[<>]=?|=)-?[0-9]+(?:/[0-9]+)?|[<>]=?{_SYMBOL})"
_INDICATOR = r"(?s)((?:[^\\=]|\\.)*+)=(.*)"


def unmarked_gates(names: Mapping[int, str], variables: int, clauses: Clauses) -> range:
    """Release 0.1.0 named an expression's gates `#1`, `#2`, ... They are numbered last, and defined first."""
    last = re.fullmatch(r"#([1-9][0-9]{0,8})", names.get(variables, "")) if names else None
    if last is None or int(last[1]) > variables:
        return range(0)
    gates, at = range(variables - int(last[1]) + 1, variables + 1), 0
    for place, gate in enumerate(gates, 1):
        size = _definition_size(gate, [clauses[index] for index in range(at, min(at + 4, len(clauses) - 1))])
        if not size or names.get(gate) != f"#{place}":
            return range(0)
        at += size
    return gates


def _definition_size(out: int, clauses: list[list[int]]) -> int:
    """How many of the first clauses define the variable as true, an AND or an XOR of earlier ones."""
    if clauses[:1] == [[out]]:
        return 1
    if len(clauses) < 3 or not (clauses[0] and clauses[1]):
        return 0
    if len(clauses[0]) == 3:
        _, a, b = clauses[0]
        expected = [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
    else:
        a, b = clauses[0][-1], clauses[1][-1]
        expected = [[-out, a], [-out, b], [out, -a, -b]]
    return len(expected) if max(abs(a), abs(b)) < out and clauses[: len(expected)] == expected else 0


def looks_like_atom(name: str) -> bool:
    """Whether it is named as a comparison of numbers is, such as `x<3` or `a-b=2`."""
    return ("<" in name or ">" in name or "=" in name) and bool(re.fullmatch(_ATOM, name))


def unmarked_meaning(
    names: Mapping[int, str], weights: Mapping[int, Fraction] | None, compiled: bool = True
) -> Meaning | None:
    """A network is known by its names and parameters. Otherwise a compiled file shows only what it has lost."""
    first = next((variable for variable, name in names.items() if name == "theta1"), 0)
    parameters = range(first, len(names) + 1)
    states = [re.fullmatch(_INDICATOR, names.get(variable, "")) for variable in range(1, first)]
    is_network = states and all(states) and all(names.get(v) == f"theta{v - first + 1}" for v in parameters)
    if not is_network and not (compiled and any(map(looks_like_atom, names.values()))):
        return None
    from kcomp.cnf.meaning import DIFFERENCE_LOGIC, NETWORK, Meaning

    if is_network and weights and all(weights.get(-variable) == 1 for variable in parameters):
        atoms = tuple((variable, own.groups()) for variable, own in enumerate(states, 1) if own)
        return Meaning(NETWORK, atoms, frozenset(parameters))
    return Meaning(NETWORK if is_network else DIFFERENCE_LOGIC, lost=True) if compiled else None
