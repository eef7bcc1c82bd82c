"""Which assignments to a network's indicators can occur: each variable is in one state."""

from collections import defaultdict

from kcomp.base.errors import UsageError
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.gates import Gates
from kcomp.cnf.meaning import Atom


def clauses_for(atoms: list[tuple[int, Atom]], total: int) -> Clauses:
    """An atom is a variable and one of its states."""
    gates, indicators = Gates(total), defaultdict[str, list[int]](list)
    for indicator, atom in atoms:
        if len(atom) != 2:
            raise UsageError(f"{' '.join(atom)!r} is no state of a variable")
        indicators[atom[0]].append(indicator)
    for own in indicators.values():
        gates.require_between(1, 1, own)
    return gates.clauses
