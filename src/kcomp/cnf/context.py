"""The assignments that can occur at all, in a theory. Negating and comparing are relative to those."""

import itertools

from kcomp.base.errors import UsageError, some_of
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.alignment import Alignment
from kcomp.cnf.domain import Domain
from kcomp.cnf.earlier import looks_like_atom
from kcomp.cnf.meaning import DIFFERENCE_LOGIC, NETWORK, Meaning, joined

_ANYWAY = "use the file that it was compiled from, or add --by {0} (by='{0}') to take its variables as they are"


def context_clauses(meaning: Meaning | None, total: int) -> Clauses:
    """Clauses whose models are the assignments to the atoms that can occur. Their helpers come after `total`."""
    if meaning is None or not meaning.atoms:
        return Clauses()
    spare = itertools.count(total + 1)
    atoms = [(variable or next(spare), atom) for variable, atom in meaning.atoms]
    from kcomp.apps.atoms import CLAUSES_FOR

    return CLAUSES_FOR[str(meaning.theory)](atoms, next(spare) - 1)


def context_domain(domain: Domain, clauses: Clauses) -> Domain:
    """For `context_clauses` as a formula of its own, over what `domain` counts."""
    return Domain(max(domain.variables, clauses.largest), shown=domain.counted)


def common_meaning(alignment: Alignment, by: str | None, sides: tuple[str, str]) -> Meaning | None:
    """The atoms of both sides. Refuses a side that has lost what its variables stand for, unless `by` is given."""
    domains = alignment.first, alignment.second
    meaning = joined(*(domain.meaning for domain in domains))
    if by is not None or meaning is None:
        return meaning
    known = {variable for variable, _ in meaning.atoms}
    is_numeric = any(own.meaning and own.meaning.theory == DIFFERENCE_LOGIC for own in domains)
    for side, own, other in zip(sides, domains, domains[::-1], strict=True):
        if own.meaning and own.meaning.lost and own.meaning.theory == NETWORK:
            raise UsageError(f"{side} seems to be of a network whose parameters are lost: {_ANYWAY.format('name')}")
        strangers = [own.names[v] for v in own.names if own.counts(v) and not other.counts(v) and v not in known]
        if is_numeric and (atoms := list(filter(looks_like_atom, strangers))):
            raise UsageError(f"{side} does not record what {some_of(atoms)} means: {_ANYWAY.format('name')}")
    return meaning


def refuse_nameless(nameless: str, other: str) -> UsageError:
    return UsageError(
        f"{nameless} has no names, so it does not say which of its variables are those of {other}: "
        + _ANYWAY.format("number")
    )
