"""The checks in order: declarations, structure, and entailment both ways."""

import os
from collections.abc import Callable, Iterator
from typing import Any

from kcomp.base import files, limits
from kcomp.base.errors import LimitError, UsageError, kind_of, warn
from kcomp.cnf.alignment import Alignment, disagreement, line_up
from kcomp.cnf.domain import Domain, domain_of
from kcomp.cnf.formula import CNF, clauses_of, make_cnf, with_task
from kcomp.ddnnf._structure import find_shared_variable
from kcomp.ddnnf.circuit import DNNF
from kcomp.ddnnf.determinism import find_overlap
from kcomp.formats.loading import parse_compiled
from kcomp.formats.nnf import parse_nnf
from kcomp.formats.recognition import Input
from kcomp.queries._nodes import Nodes
from kcomp.queries._transform import rewrite
from kcomp.queries.compiled import Compiled, is_deterministic, nodes_of
from kcomp.sampling.circuit import SupportCircuit, parts_of
from kcomp.sat.oracle import MOST_ROUNDS, Oracle, OutOfRoundsError
from kcomp.tdd._circuits import Strata, has_undecided_or
from kcomp.tdd.determinism import first_doubtful_or
from kcomp.verify import encoded
from kcomp.verify._coverage import NotDecisionsError, covers
from kcomp.verify.entailment import first_not_entailed
from kcomp.verify.support import check_definitions
from kcomp.verify.verdict import FaultError, Verdict

_SIDES = ("the formula", "the circuit")
_MOST_EDGES_TO_ENCODE = 200_000


class Subject:
    """A circuit as it was given: a foreign file is not cleaned up before it is judged."""

    def __init__(
        self, compiled: Compiled | Input, cnf: CNF, variables: int | None = None, root: int | None = None
    ) -> None:
        self.describe: Callable[[int], str] = lambda node: f"node {node}"
        self.claims_determinism = True
        self.support: list[int] | None = None
        if isinstance(compiled, Input) and compiled.format in ("nnf", "d4"):
            reader, domain = parse_nnf(compiled.data, compiled.name, compiled.format, variables or cnf.variables)
            own = domain_of(cnf).without_helpers()
            if compiled.format == "d4" and variables is None and reader.nodes.largest <= own.variables:
                domain = Domain(own.variables)
            self.nodes: Nodes = reader.nodes
            self.domain: Domain = domain if variables is None else domain.with_total(variables)
            numbered = "node {0} on line {1}" if compiled.format == "nnf" else "the node on line {1}"
            self.describe = lambda node: numbered.format(node, reader.line_of(node))
            return
        if isinstance(compiled, Input):
            compiled = parse_compiled(compiled, variables, root=root)
        self.domain, self.claims_determinism = domain_of(compiled), is_deterministic(compiled)
        if isinstance(compiled, SupportCircuit):
            (self.nodes, self.clauses), self.support = parts_of(compiled), compiled.support
        else:
            self.nodes = nodes_of(compiled)


def verify_compiled(
    compiled: Compiled | files.Path,
    cnf: Any,
    *,
    variables: int | None = None,
    by: str | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> Verdict:
    """Check a compiled form, or a file of one, against its formula. A limit gives `unknown`.

    It is proved only if it answers the formula's own task: the same shown variables, weights and
    multiplier. Variables match by name if both have names, or as `by` says.
    Structure and that the circuit entails the formula take O(E m / 256) for m clauses. The converse
    needs SAT calls, and can be as hard as compiling.
    """
    if not isinstance(compiled, Compiled | str | os.PathLike):
        raise UsageError(f"expected a compiled form or a path, not {kind_of(compiled)}")
    try:
        with limits.limited(timeout, memory):
            cnf = with_task(cnf)
            subject = Subject(compiled if isinstance(compiled, Compiled) else Input(compiled), cnf, variables)
            return judge(subject, cnf, by)
    except LimitError as error:
        return Verdict("unknown", str(error))


def judge(subject: Subject, cnf: CNF, by: str | None) -> Verdict:
    established: list[str] = []
    try:
        for check in _checks(subject, cnf, by):
            established.append(check)
    except FaultError as fault:
        return fault.verdict._replace(established=tuple(established))
    except LimitError as error:
        return Verdict("unknown", str(error), tuple(established))
    return Verdict("proved", "the circuit is equivalent to the formula", tuple(established))


def _checks(subject: Subject, cnf: CNF, by: str | None) -> Iterator[str]:
    alignment = _same_task(domain_of(cnf), subject.domain, by)
    cnf = make_cnf(clauses_of(cnf), alignment.first)
    if subject.support is not None:
        images = alignment.images()
        support = {abs(images.get(variable, variable)) for variable in subject.support}
        yield from check_definitions(cnf, subject.clauses, support, alignment)
        cnf = make_cnf(clauses_of(cnf), Domain(cnf.variables, shown=support))
    if shared := find_shared_variable(subject.nodes):
        cause = f"not decomposable: the children of {subject.describe(shared[0])} share variable {shared[1]}"
        raise FaultError(cause, node=shared[0])
    yield "decomposable"
    doubtful = first_doubtful_or(subject.nodes)
    if subject.claims_determinism:
        if doubtful is not None and (overlap := find_overlap(subject.nodes, subject.domain.variables, MOST_ROUNDS)):
            cause = f"not deterministic: two children of {subject.describe(overlap[0])} share a model"
            raise FaultError(cause, node=overlap[0])
        yield "deterministic"
    nodes = rewrite(subject.nodes, alignment.images())  # which also folds constants away
    projected = len(domain_of(cnf).counted) < cnf.variables
    if projected:
        if hidden := sorted(nodes.support().difference(domain_of(cnf).counted)):
            raise FaultError(f"the circuit mentions variable {hidden[0]}, which is hidden")
        _refuse_above(nodes, _MOST_EDGES_TO_ENCODE)
        _check_covers(nodes, cnf, by_walking=False)
        yield "the formula entails the circuit"
        if (extra := encoded.find_unextendable_model(nodes, cnf)) is not None:
            raise FaultError("the circuit has a model that no hidden values extend", extra)
        yield "the circuit entails the formula"
        return
    if (index := first_not_entailed(nodes, clauses_of(cnf))) is not None:
        extra = DNNF(nodes, domain_of(cnf)).model([-literal for literal in clauses_of(cnf)[index]])
        raise FaultError(f"the circuit has a model that falsifies clause {index} (counted from 0)", extra)
    yield "the circuit entails the formula"
    if has_undecided_or(nodes) and (strata := Strata()).read(nodes):
        from kcomp.verify.levels import find_missing_model

        if (missing := find_missing_model(*strata.tables(), cnf)) is not None:
            raise FaultError("the formula has a model that the circuit lacks", missing)
    else:
        _check_covers(nodes, cnf, by_walking=True)
    yield "the formula entails the circuit"


def _same_task(formula: Domain, circuit: Domain, by: str | None) -> Alignment:
    if formula.internal and not formula.task.projected and len(circuit.counted) == formula.variables:
        # Another compiler has taken the helpers for variables.
        with_helpers = line_up(formula.but(internal=()), circuit, by, _SIDES, quiet=True)
        if not disagreement(with_helpers):
            warn("the circuit has the formula's helper variables too, so it is checked with them")
            return with_helpers
    alignment = line_up(formula, circuit, by, _SIDES)
    if cause := disagreement(alignment, _SIDES):
        hint = "" if formula.task is circuit.task else f"; to check its models alone, use --task {circuit.task} (task=)"
        raise FaultError(f"the circuit does not answer the formula's task: {cause}{hint}")
    return alignment


def _refuse_above(nodes: Nodes, edges: int) -> None:
    if nodes.edges > edges:
        raise OutOfRoundsError(f"with more than {edges} edges, the circuit is too large for the SAT checks")


def _check_covers(nodes: Nodes, cnf: CNF, by_walking: bool) -> None:
    try:
        if not by_walking:
            raise NotDecisionsError
        with Oracle(cnf, 4 * MOST_ROUNDS) as oracle:
            holds = covers(nodes, clauses_of(cnf), max(cnf.variables, nodes.largest), oracle)
            missing = None if holds else oracle.model(domain_of(cnf).counted)
    except NotDecisionsError:
        _refuse_above(nodes, _MOST_EDGES_TO_ENCODE)
        missing = encoded.find_missing_model(nodes, cnf)
    if missing is not None:
        raise FaultError("the formula has a model that the circuit lacks", missing)
