"""Whether every model of one formula is a model of another, by SAT calls.

Without hidden variables in the conclusion, that is one call for each of its clauses. With them it is a
question of "for all, there is", which is tried in order of cost: the premise's own hidden values, the values
that gates dictate, a few witnesses, and only then a compiled form.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from kcomp.base.errors import LimitError
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.alignment import Alignment
from kcomp.cnf.domain import Domain, domain_of
from kcomp.cnf.formula import CNF, make_cnf
from kcomp.sat.gates import split_gates
from kcomp.solvers.asking import Asker

_MOST_WITNESSES = 200

Rows = list[list[int]]


def counter_model(cnf: CNF, assume: Sequence[int]) -> list[int] | None:
    """An assignment with these literals that is no model."""
    domain = domain_of(cnf)
    return not_entailed([[literal] for literal in assume], list(cnf), domain.counted, cnf.variables, {})


def difference(first: CNF, second: CNF, alignment: Alignment, assume: Sequence[int]) -> list[int] | None:
    """A model of just one of the two."""
    ours, theirs, twins, total = side_by_side(first, second, alignment)
    units, shown = [[literal] for literal in assume], alignment.joint().counted
    found = not_entailed(ours + units, theirs, shown, total, twins)
    if found is None:
        found = not_entailed(theirs + units, ours, shown, total, {b: a for a, b in twins.items()})
    return found


def side_by_side(first: CNF, second: CNF, alignment: Alignment) -> tuple[Rows, Rows, dict[int, int], int]:
    """Both in the joint numbers, each with hidden variables of its own; the second's twins in the first; the total."""
    a, b, total = domain_of(first), domain_of(second), alignment.joint().variables
    rows, other_rows = list(first), list(second)
    ours = {v: total + v for v in _mentioned(rows) if not a.counts(v)}
    theirs = {v: alignment.number[v] if b.counts(v) else total + a.variables + v for v in _mentioned(other_rows)}
    helpers = dict(zip(sorted(b.internal), sorted(a.internal), strict=False))
    pairs = ((v, alignment.number.get(v) or helpers.get(v)) for v in theirs if not b.counts(v))
    twins = {theirs[v]: ours[w] for v, w in pairs if w in ours}
    return _renamed(rows, ours), _renamed(other_rows, theirs), twins, total + a.variables + b.variables


def _mentioned(clauses: Iterable[Sequence[int]]) -> set[int]:
    return {abs(literal) for clause in clauses for literal in clause}


def _renamed(clauses: Iterable[Sequence[int]], number: Mapping[int, int]) -> Rows:
    return [[number.get(lit, lit) if lit > 0 else -number.get(-lit, -lit) for lit in clause] for clause in clauses]


def not_entailed(
    premise: Rows, conclusion: Rows, shown: Sequence[int], total: int, twins: Mapping[int, int]
) -> list[int] | None:
    """Over `shown`. The two share no other variable."""
    hidden = _mentioned(conclusion).difference(shown)
    if not hidden:
        return _falsifying(premise, conclusion, shown)
    if twins and _falsifying(premise, _renamed(conclusion, twins), shown) is None:
        return None
    gates, rest = split_gates(conclusion, hidden)
    suspect = _falsifying(premise + gates, rest, shown)
    if suspect is None or not Asker(Clauses(conclusion + [[literal] for literal in suspect])).satisfiable:
        return suspect
    from kcomp.sat.extension import find_unextendable
    from kcomp.sat.oracle import OutOfRoundsError

    with suppress(OutOfRoundsError):
        return find_unextendable(premise, conclusion, shown, total, _MOST_WITNESSES)
    return _by_compiling(premise, conclusion, shown, total)


def _falsifying(premise: Rows, conclusion: Rows, shown: Sequence[int]) -> list[int] | None:
    given = set(map(frozenset, premise))
    new = [clause for clause in conclusion if frozenset(clause) not in given]
    if new:
        asker = Asker(Clauses(premise))
        if any(asker.solve([-literal for literal in clause]) for clause in new):
            return asker.model(shown)
    return None


def _by_compiling(premise: Rows, conclusion: Rows, shown: Sequence[int], total: int) -> list[int] | None:
    from kcomp.compile.ddnnf import compile_ddnnf

    domain = Domain(total, shown=shown)
    try:
        alone, both = (compile_ddnnf(make_cnf(Clauses(rows), domain)) for rows in (premise, premise + conclusion))
    except LimitError as error:
        raise type(error)(*error.args) from None  # its bounds are of no formula of the user's
    return alone.difference(both)
