"""What a formula's variables stand for, where that is more than their names. It stays with every compiled form."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from kcomp.base.errors import UsageError

NETWORK, DIFFERENCE_LOGIC = THEORIES = ("network", "difference logic")

Atom = tuple[str, ...]
"""A statement in a theory's own words, such as a network's variable and one of its states."""


class Meaning(NamedTuple):
    """In a `theory`, variables are `atoms`, and not all their assignments can occur: x<3 rules out x>5.

    An atom whose variable was dropped has the number 0. `parameters` are variables that the atoms define, and that
    only carry weights. With `optima`, the models are the best of a larger set. With `lost`, the atoms are unknown.
    """

    theory: str = ""
    atoms: tuple[tuple[int, Atom], ...] = ()
    parameters: frozenset[int] = frozenset()
    optima: bool = False
    lost: bool = False

    def variables(self) -> set[int]:
        return {*self.parameters, *(variable for variable, _ in self.atoms)}

    def renumbered(self, number: Mapping[int, int]) -> Meaning:
        atoms = tuple((number.get(variable, 0), atom) for variable, atom in self.atoms)
        return self._replace(atoms=atoms, parameters=frozenset(number[v] for v in self.parameters if v in number))

    def stored(self) -> dict[str, Any]:
        """As plain data, without the fields that say nothing."""
        atoms = [[variable, *atom] for variable, atom in self.atoms]
        fields = self._asdict() | {"atoms": atoms, "parameters": sorted(self.parameters)}
        return {name: value for name, value in fields.items() if value}


def restored(stored: Any, variables: int) -> Meaning | None:
    """The inverse of `Meaning.stored`, for data that may be damaged."""
    if not isinstance(stored, dict) or not stored.keys() <= set(Meaning._fields):
        raise UsageError(f"a meaning has only the fields {', '.join(Meaning._fields)}")
    theory, rows, parameters = stored.get("theory", ""), stored.get("atoms", []), stored.get("parameters", [])
    if theory not in (THEORIES if rows or parameters else ("", *THEORIES)):
        raise UsageError(f"the theory must be one of {', '.join(THEORIES)}")
    if not (_is_list(rows, list) and all(row and _is_list(row[1:], str) for row in rows) and _is_list(parameters, int)):
        raise UsageError("an atom is a variable and words, and a parameter is a variable")
    if not all(type(v) is int and 0 <= v <= variables for v in (*parameters, *(row[0] for row in rows))):
        raise UsageError(f"the variables of a meaning run up to {variables}")
    atoms = tuple((row[0], tuple(row[1:])) for row in rows)
    meaning = Meaning(theory, atoms, frozenset(parameters) - {0}, bool(stored.get("optima")), bool(stored.get("lost")))
    return meaning if any(meaning) else None


def _is_list(value: object, kind: type) -> bool:
    return isinstance(value, list) and all(type(item) is kind for item in value)


def joined(first: Meaning | None, second: Meaning | None) -> Meaning | None:
    """The atoms of both, which are under one numbering."""
    if first is None or second is None or first == second:
        return first or second
    if first.atoms and second.atoms and first.theory != second.theory:
        raise UsageError(f"one is of a {NETWORK} and one of {DIFFERENCE_LOGIC}, so they have nothing in common")
    numbered = {variable: atom for variable, atom in first.atoms if variable}
    for variable, atom in second.atoms:
        if variable and numbered.setdefault(variable, atom) != atom:
            meanings = f"{' '.join(numbered[variable])!r} in one and {' '.join(atom)!r} in the other"
            raise UsageError(f"variable {variable} stands for {meanings}")
    known = set(numbered.values())
    dropped = sorted({atom for variable, atom in (*first.atoms, *second.atoms) if not variable and atom not in known})
    atoms = (*sorted(numbered.items()), *((0, atom) for atom in dropped))
    theory = first.theory if first.atoms or not second.theory else second.theory
    lost = not atoms and (first.lost or second.lost)
    return Meaning(theory, atoms, first.parameters | second.parameters, first.optima and second.optima, lost)
