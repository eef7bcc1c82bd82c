"""How the configurations of two versions of a model differ."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from kcomp.base import limits, options
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.alignment import Alignment, line_up
from kcomp.cnf.domain import Domain, domain_of
from kcomp.cnf.formula import CNF, make_cnf
from kcomp.compile.settings import Settings
from kcomp.features.subjects import Assume, name_of, opened
from kcomp.queries.compiled import as_clauses
from kcomp.solvers.entailment import Rows, not_entailed, side_by_side

if TYPE_CHECKING:
    from kcomp.features.subjects import Subject

_RELATIONS = {(False, False): "same", (True, False): "wider", (False, True): "narrower", (True, True): "different"}


class Diff(NamedTuple):
    """`relation` is `same`, `wider`, `narrower` or `different`: what the new version is to the old.

    `added` and `removed` count configurations, and an example is the names of the features that one has.
    """

    relation: str
    added: int | None
    removed: int | None
    added_example: list[str] | None
    removed_example: list[str] | None
    features_added: list[str]
    features_removed: list[str]


def diff(
    old: Any,
    new: Any,
    assume: Assume = (),
    *,
    by: str | None = options.BY.default,
    count: bool = True,
    seed: int = options.SEED.default,
    jobs: int | None = options.JOBS.default,
    timeout: float | None = options.TIMEOUT.default,
    memory: int | str | None = options.MEMORY.default,
) -> Diff:
    """Compare two files, formulas or compiled forms. A feature that a version lacks is off in it."""
    with limits.limited(timeout, memory):
        versions, settings = Versions(opened(old), opened(new), by), Settings(seed=seed, jobs=jobs)
        literals = versions.domain.literals(() if assume is None else assume)
        return versions.diff(literals, settings if options.switch("count", count) else None)


class Versions:
    """`domain` has the features of both."""

    def __init__(self, old: Subject, new: Subject, by: str | None) -> None:
        self._sides = as_clauses(old), as_clauses(new)
        domains = domain_of(self._sides[0]).without_helpers(), domain_of(self._sides[1])
        self._alignment: Alignment = line_up(*domains, by, ("the old version", "the new version"), quiet=True)
        self.domain = self._alignment.joint()

    def diff(self, assume: list[int], settings: Settings | None) -> Diff:
        """Without `settings`, nothing is counted."""
        old, new, twins, total = side_by_side(*self._sides, self._alignment)
        shown, units = self.domain.counted, [[literal] for literal in assume]
        only_new, only_old = ([v for v in shown if not own.counts(v)] for own in self._alignment[:2])
        old, new = old + [[-v] for v in only_new] + units, new + [[-v] for v in only_old] + units
        gained = not_entailed(new, old, shown, total, {b: a for a, b in twins.items()})
        lost = not_entailed(old, new, shown, total, twins)
        counts: list[int | None] = [None, None]
        if settings is not None:
            common = self._count(old + new, total, settings) if gained is not None or lost is not None else 0
            pairs = (new, gained), (old, lost)
            counts = [0 if found is None else self._count(rows, total, settings) - common for rows, found in pairs]
        examples = [None if found is None else self._names(found) for found in (gained, lost)]
        relation = _RELATIONS[gained is not None, lost is not None]
        return Diff(relation, counts[0], counts[1], examples[0], examples[1], *map(self._names, (only_new, only_old)))

    def _names(self, literals: list[int]) -> list[str]:
        return [name_of(self.domain, literal) for literal in literals if literal > 0]

    def _count(self, rows: Rows, total: int, settings: Settings) -> int:
        from kcomp.counting.exact import count_models

        shown, projected = self.domain.counted, any(side.task[0] == "p" for side in self._sides)
        domain = Domain(total, shown=shown if projected else None, internal=set(range(1, total + 1)).difference(shown))
        cnf: CNF = make_cnf(Clauses(rows), domain)
        return int(count_models(cnf, (), True, options.DTREE.default, settings))
