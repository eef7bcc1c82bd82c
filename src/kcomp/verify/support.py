"""What a circuit over the support claims, beyond being the formula's projection onto that."""

from collections.abc import Collection, Iterator

from kcomp.cnf._clauses import Clauses
from kcomp.cnf.alignment import Alignment
from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF
from kcomp.sat.oracle import MOST_ROUNDS, Oracle, OutOfRoundsError
from kcomp.verify.verdict import FaultError


def check_definitions(cnf: CNF, stored: Clauses, support: Collection[int], alignment: Alignment) -> Iterator[str]:
    """`support` is in the formula's numbers, and `stored` in the circuit's."""
    images = alignment.images()
    _check_clauses(cnf, [[images.get(literal, literal) for literal in clause] for clause in stored])
    yield "the stored clauses are the formula's"
    _check_defined(cnf, support)
    yield "the support defines the other variables"


def _check_clauses(cnf: CNF, stored: list[list[int]]) -> None:
    if set(map(frozenset, cnf)) == set(map(frozenset, stored)):
        return
    counted = domain_of(cnf).counted
    if not all(domain_of(cnf).counts(abs(literal)) for clauses in (cnf, stored) for own in clauses for literal in own):
        raise OutOfRoundsError("the stored clauses differ from the formula's, and have hidden variables")
    for premise, conclusion in ((list(cnf), stored), (stored, list(cnf))):
        with Oracle(premise, MOST_ROUNDS) as oracle:
            if any(oracle.solve([-literal for literal in clause]) for clause in conclusion):
                raise FaultError("the stored clauses and the formula differ in a model", oracle.model(counted))


def _check_defined(cnf: CNF, support: Collection[int]) -> None:
    """Padoa's test: two copies of the formula that share the support cannot differ in another shown variable."""
    twin = {v: v if v in support else v + cnf.variables for v in range(1, cnf.variables + 1)}
    copy = [[twin[literal] if literal > 0 else -twin[-literal] for literal in clause] for clause in cnf]
    with Oracle([*cnf, *copy], MOST_ROUNDS) as oracle:
        for variable in (v for v in domain_of(cnf).counted if v not in support):
            if oracle.solve([variable, -twin[variable]]):
                model = oracle.model(domain_of(cnf).counted)
                raise FaultError(f"the support does not define variable {variable}", model)
            oracle.extend([[variable, -twin[variable]], [-variable, twin[variable]]])
