"""Questions to a formula that a few SAT calls answer, with no circuit."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from kcomp.base import limits
from kcomp.base._poll import UNBOUNDED
from kcomp.base.errors import KcompError
from kcomp.base.scheduler import Engine, Work, finished, race
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF, clauses_of, with_units
from kcomp.sat._incremental import add_clause, model_over, solve_under
from kcomp.sat._solver import Solver
from kcomp.sat.first_model import FIRST_CONFLICT_LIMIT, find_model, parity_solver
from kcomp.simplify._reduced import Reduced


class Asker:
    """Takes and gives literals in the clauses' own numbers. A variable that they lack is false unless assumed.

    If they have XORs, a hard question goes in turn to a solver that eliminates, and the last to answer goes first.
    """

    def __init__(self, clauses: Clauses) -> None:
        self._formula = formula = Reduced(clauses)
        self._inner = {variable: inner for inner, variable in enumerate(formula.originals()) if inner}
        self._solvers = [formula.solver()]
        self._added: list[list[int]] | None = []  # until there is a second solver, or it is known that there is none
        self._assumed: Sequence[int] = ()
        self.satisfiable = find_model(self._solvers[0], formula.clauses, formula.variables, formula.poller)

    @property
    def variables(self) -> Iterable[int]:
        """Those that the clauses mention."""
        return self._inner.keys()

    def mentions(self, variable: int) -> bool:
        return variable in self._inner

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        self._assumed, inner = assumptions, self._inside(assumptions)
        if not self.satisfiable or not set(assumptions).isdisjoint(-literal for literal in assumptions):
            return False
        if (answer := solve_under(self._solvers[0], inner, FIRST_CONFLICT_LIMIT)) is None:
            self._add_parity_solver()
            engines = [Engine("cdcl", self._answering(solver, inner)) for solver in reversed(self._solvers)]
            answer = finished(race(*engines))
        return answer

    def _answering(self, solver: Solver, assumptions: list[int]) -> Work[bool]:
        conflict_limit = FIRST_CONFLICT_LIMIT
        while True:
            conflict_limit, before = conflict_limit + conflict_limit // 2, self._formula.poller.steps
            if (answer := solve_under(solver, assumptions, conflict_limit)) is not None:
                self._solvers.sort(key=lambda own: own is not solver)
                return answer
            yield self._formula.poller.steps - before

    def model(self, variables: Iterable[int]) -> list[int]:
        """The last one found."""
        inner = model_over(self._solvers[0], self._inner.values())
        true = {*self._assumed, *(variable for variable, own in zip(self._inner, inner, strict=True) if own > 0)}
        return [variable if variable in true else -variable for variable in variables]

    def exclude(self, literals: Sequence[int]) -> None:
        """No later model has all of these, which must be of different variables that the clauses mention."""
        clause = [-literal for literal in self._inside(literals)]
        for solver in self._solvers:
            add_clause(solver, clause)
        if self._added is not None:
            self._added.append(clause)

    def doubtful(self, variables: Iterable[int]) -> list[int]:
        """Before any other question: the first model's literals that cheap repairs could not change."""
        from kcomp.simplify._backbone import fix_backbone, unchanged

        fix_backbone(self._solvers[0], UNBOUNDED)
        steady = set(unchanged(self._solvers[0]))
        return self.model(variable for variable in variables if self._inner.get(variable) in steady)

    def classes(self, variables: Iterable[int]) -> tuple[list[int], list[list[int]]]:
        """Before any other question: the backbone, and the other variables as classes of equivalent literals."""
        from kcomp.simplify._backbone import fix_backbone, unchanged
        from kcomp.solvers._classes import equivalent_literals

        fix_backbone(self._solvers[0], UNBOUNDED, -1)
        steady, outer = set(unchanged(self._solvers[0])), self._formula.originals()
        inner = {variable: self._inner.get(variable, 0) for variable in variables}
        found = equivalent_literals(self._solvers[0], [own for own in inner.values() if own and own not in steady])
        classes = [sorted((outer[lit] if lit > 0 else -outer[-lit] for lit in own), key=abs) for own in found]
        classes += ([variable] for variable, own in inner.items() if not own)
        backbone = self.model(variable for variable, own in inner.items() if own in steady)
        return backbone, sorted(classes, key=lambda own: abs(own[0]))

    def _inside(self, literals: Iterable[int]) -> list[int]:
        inner = self._inner
        return [inner[literal] if literal > 0 else -inner[-literal] for literal in literals if abs(literal) in inner]

    def _add_parity_solver(self) -> None:
        formula, added, self._added = self._formula, self._added, None
        second: Solver | None
        if added is not None and (second := parity_solver(formula.clauses, formula.variables, formula.poller)):
            self._solvers.append(second)
            for clause in added:
                add_clause(second, clause)


def is_consistent(cnf: CNF, assume: Sequence[int]) -> bool:
    clauses = clauses_of(with_units(cnf, assume))
    asker = Asker(clauses)
    if asker.satisfiable:
        _check(asker, clauses)
    return asker.satisfiable


def _check(asker: Asker, clauses: Clauses) -> None:
    if not clauses.hold_in(asker.model(asker.variables)):
        raise KcompError("internal fault: the solver's model does not satisfy the formula")


def model(cnf: CNF, assume: Sequence[int]) -> list[int] | None:
    return next(models(cnf, assume), None)


def models(cnf: CNF, assume: Sequence[int]) -> Iterator[list[int]]:
    """Each once, and checked. Every model makes the next one dearer, so this is for a few."""
    clauses, counted = clauses_of(with_units(cnf, assume)), domain_of(cnf).counted
    asker = Asker(clauses)
    if not (found := asker.satisfiable):
        return
    limits.reserve_for_each(counted)
    free = [place for place, variable in enumerate(counted) if not asker.mentions(variable)]
    while found:
        _check(asker, clauses)
        own = asker.model(counted)
        for signs in itertools.product((-1, 1), repeat=len(free)):
            for place, sign in zip(free, signs, strict=True):
                own[place] = sign * counted[place]
            yield own.copy()
        asker.exclude([literal for literal in own if asker.mentions(abs(literal))])
        found = asker.solve()


def backbone(cnf: CNF, assume: Sequence[int]) -> list[int] | None:
    """None without a model. Each model that is found clears every literal that it lacks."""
    asker = Asker(clauses_of(with_units(cnf, assume)))
    if not asker.satisfiable:
        return None
    fixed, doubtful = [], asker.doubtful(domain_of(cnf).stated)
    while doubtful:
        literal = doubtful.pop()
        if asker.solve([-literal]):
            values = asker.model(map(abs, doubtful))
            doubtful = [own for own, value in zip(doubtful, values, strict=True) if own == value]
        else:
            fixed.append(literal)
            asker.exclude([-literal])
    return fixed[::-1]
