"""Which variable is which, wherever two formulas, circuits or a manager meet.

A variable is its name, where it has one. Numbers are positions in one file.
"""

from collections import Counter
from collections.abc import Container, Mapping
from typing import NamedTuple

from kcomp.base.errors import UsageError, some_of, warn
from kcomp.base.options import BY
from kcomp.cnf.domain import Domain
from kcomp.cnf.sparse import AllBut, Unchanged


class Alignment(NamedTuple):
    """The first input keeps its numbers, and the variables that only the second has follow them.

    `number` takes the second's variables to those numbers, and `second` is its domain under them.
    """

    first: Domain
    second: Domain
    number: Mapping[int, int]

    @property
    def moves(self) -> bool:
        return not isinstance(self.number, Unchanged) and any(old != new for old, new in self.number.items())

    def images(self) -> dict[int, int]:
        """`number`, for both literals of each variable that moves."""
        moved = self.number.items() if self.moves else ()
        return {sign * old: sign * new for old, new in moved if old != new for sign in (1, -1)}

    def joint(self) -> Domain:
        """What a model of both assigns."""
        first, second = self.first, self.second
        total = max(first.variables, second.variables)
        if first.shown is None and second.shown is None:
            hidden = (v for v in first.internal | second.internal if not (first.counts(v) or second.counts(v)))
            return Domain(total, second.names | first.names, internal=hidden)
        counted = {*first.counted, *second.counted}
        return Domain(total, second.names | first.names, shown=None if len(counted) == total else counted)


def line_up(
    first: Domain,
    second: Domain,
    by: str | None = None,
    sides: tuple[str, str] = ("the first", "the second"),
    *,
    spare: bool = False,
    quiet: bool = False,
) -> Alignment:
    """By name if both have names, and otherwise by number. A helper matches nothing.

    With `spare`, the first's unnamed variables are places that a new name of that number may take.
    """
    names = _own_names(first), _own_names(second)
    if BY.checked(by) == "name":
        for side, domain, own in zip(sides, (first, second), names, strict=True):
            if domain.own and not own:
                raise UsageError(f"{side} has no names, so variables cannot be matched by name")
    by_name = by != "number" and all(names)
    if by_name and names[0] != names[1]:
        alignment = _completed(first, second, _by_name(first, second, sides, spare))
    elif any(v <= second.variables for v in first.internal - second.internal) or not isinstance(
        second.own, range | AllBut
    ):
        alignment = _completed(first, second, {v: v for v in second.own if v not in first.internal})
    else:
        alignment = Alignment(first, second.without_helpers(), Unchanged(second.own))
    if not quiet and (by_name or (not spare and (first.task.projected or second.task.projected))):
        # An atom is never free: its theory ties it to the others.
        atoms = {v for own in (first, alignment.second) if own.meaning for v, _ in own.meaning.atoms}
        strangers = _strangers(alignment, sides, spare, atoms)
        if strangers:
            warn(f"{strangers}; a variable that one side lacks is free in it")
    return alignment


def _completed(first: Domain, second: Domain, number: dict[int, int]) -> Alignment:
    """The second's variables that match none take new numbers."""
    last = max([first.variables, *number.values()])
    number |= {v: last + place for place, v in enumerate((v for v in second.own if v not in number), 1)}
    kept = not second.internal and all(old == new for old, new in number.items())
    return Alignment(first, second if kept else second.renumbered(number), number)


def disagreement(alignment: Alignment, sides: tuple[str, str] = ("the first", "the second")) -> str | None:
    """Why the two would answer differently even if they had the same models, or None."""
    first, second = alignment.first, alignment.second
    if first.counted != second.counted and set(first.counted) != set(second.counted):
        return f"they count over different variables: {_strangers(alignment, sides, False)}"
    ours, theirs = first.weights or {}, second.weights or {}
    for literal in (*ours, *theirs):
        if first.counts(abs(literal)) and ours.get(literal, 1) != theirs.get(literal, 1):
            lacking = [f": {side} has no weights" for side, own in zip(sides, (ours, theirs), strict=True) if not own]
            return f"they weigh {first.caption(literal)} differently{''.join(lacking)}"
    atoms = [dict(own.meaning.atoms if own.meaning else ()) for own in (first, second)]
    for variable, atom in atoms[0].items():
        if variable and atoms[1].get(variable, atom) != atom:
            return f"{first.caption(variable)} stands for something else in each"
    return None if first.multiplier == second.multiplier else "they have different multipliers"


def _own_names(domain: Domain) -> dict[int, str]:
    return {variable: name for variable, name in domain.names.items() if variable not in domain.internal}


def _by_name(first: Domain, second: Domain, sides: tuple[str, str], spare: bool) -> dict[int, int]:
    """Two variables without names match if they have one number."""
    ours, theirs = _own_names(first), _own_names(second)
    shared = set(ours.values()) & set(theirs.values())
    for side, names in zip(sides, (ours, theirs), strict=True):
        for name, count in Counter(names.values()).items():
            if count > 1 and name in shared:
                raise UsageError(f"{side} has {count} variables named {name!r}; match with --by number (by='number')")
    variable_named = {name: variable for variable, name in ours.items()}
    number = {variable: variable_named[name] for variable, name in theirs.items() if name in shared}
    unnamed = set(first.own).difference(ours)
    return number | {v: v for v in second.own if v in unnamed and v not in number and (spare or v not in theirs)}


def _strangers(alignment: Alignment, sides: tuple[str, str], spare: bool, ignored: Container[int] = ()) -> str:
    first, second = alignment.first, alignment.second
    only_first = [v for v in first.counted if not second.counts(v) and (v in first.names or not spare)]
    only_second = [
        v for v in second.counted if not first.counts(v) or (spare and v in second.names and v not in first.names)
    ]
    only_first, only_second = ([v for v in own if v not in ignored] for own in (only_first, only_second))
    lists = [
        f"only {side} has {some_of(list(map(domain.caption, variables)))}"
        for side, domain, variables in zip(sides, (first, second), (only_first, only_second), strict=True)
        if variables
    ]
    return ", and ".join(lists)
