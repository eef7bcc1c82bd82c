"""Whether every model of one formula or compiled form is a model of another."""

import math
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from kcomp.base import limits
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.alignment import Alignment
from kcomp.cnf.domain import Domain, Literals, domain_of
from kcomp.cnf.formula import CNF, clauses_of, make_cnf
from kcomp.cnf.logic import Formula
from kcomp.ddnnf.circuit import DDNNF
from kcomp.formats.opening import opened
from kcomp.obdd._function import over
from kcomp.obdd.manager import OBDD, OBDDManager, diagram_of_nodes
from kcomp.queries._nodes import Nodes
from kcomp.queries._transform import tseitin
from kcomp.queries.compiled import Compiled, as_clauses, is_deterministic, nodes_of, nodes_under
from kcomp.queries.enumeration import first_model
from kcomp.queries.equivalence import by_fingerprint
from kcomp.queries.question import Question
from kcomp.sat.oracle import Oracle, OutOfRoundsError
from kcomp.solvers.entailment import not_entailed, side_by_side
from kcomp.solvers.pairs import Pair, Subject
from kcomp.verify.entailment import first_not_entailed
from kcomp.verify.verifier import verify_compiled

_FIRST_ROUNDS = 1  # rounds of the oracle


class Entailment(NamedTuple):
    """True if it holds. Otherwise `counter_model` is a model of the premise that is none of the conclusion."""

    holds: bool
    counter_model: list[int] | None

    def __bool__(self) -> bool:
        return self.holds


def entails(
    premise: Any,
    conclusion: Any,
    assume: Literals = (),
    *,
    by: str | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> Entailment:
    """Each is a formula, a compiled form or a path. Variables match by name if both have names, or as `by` says.

    The counter-model has the premise's numbers, and the variables that only the conclusion has follow them.
    """
    with limits.limited(timeout, memory):
        first, second = opened(premise), opened(conclusion)
        if by is None and isinstance(first, OBDD) and isinstance(second, OBDD) and first.manager is second.manager:
            by = "number" if not (domain_of(first).meaning or domain_of(second).meaning) else None
        # A formula by name is expected to mention only some of the variables.
        is_part = isinstance(conclusion, Formula) and set(second.names.values()) <= set(first.names.values())
        pair = Pair(first, second, by, quiet=is_part)
        model = counter_model(pair, pair.domain.literals(assume))
        return Entailment(model is None, model)


def counter_model(pair: Pair, assume: list[int]) -> list[int] | None:
    """A model of the first that is none of the second."""
    return pair.answer(partial(_boolean_counter_model, assume=assume), assume, both_ways=False)


def _boolean_counter_model(
    first: Subject, second: Subject, alignment: Alignment, assume: list[int]
) -> list[int] | None:
    joint, units = alignment.joint(), [[literal] for literal in assume]
    if isinstance(second, CNF):
        if isinstance(first, CNF) or domain_of(second).visible is not None:
            ours, theirs, twins, total = side_by_side(as_clauses(first), second, alignment)
            return not_entailed(ours + units, theirs, joint.counted, total, twins)
        question, image = Question(nodes_of(first), joint, assume), alignment.images()
        clauses = Clauses([image.get(literal, literal) for literal in clause] for clause in second)
        failed = first_not_entailed(question.conditioned(question.nodes), clauses)
        return None if failed is None else first_model(question.under(-literal for literal in clauses[failed]))
    nodes = nodes_under(second, alignment)
    if isinstance(first, OBDD) and isinstance(second, OBDD):
        return over(_difference(first, nodes, alignment), joint).model(assume)
    ours, _, _, total = side_by_side(as_clauses(first), make_cnf(Clauses(), domain_of(second)), alignment)
    gates, root, _ = tseitin(nodes, total)
    gap = [*ours, *units, *gates, [-root]]
    with suppress(OutOfRoundsError):
        return _model_of(gap, joint.counted, _FIRST_ROUNDS)
    return None if _are_equivalent(first, second, nodes) else _model_of(gap, joint.counted, math.inf)


def _model_of(clauses: list[list[int]], variables: Iterable[int], most_rounds: float) -> list[int] | None:
    with Oracle(clauses, most_rounds) as oracle:
        return oracle.model(variables) if oracle.solve() else None


def _are_equivalent(first: Subject, second: Compiled, nodes: Nodes) -> bool:
    """The hardest case for a solver, where structure can show it. `nodes` are the second's, in the first's numbers."""
    if not is_deterministic(second):
        return False
    if isinstance(first, Compiled):
        return is_deterministic(first) and by_fingerprint(nodes_of(first), nodes, []) is None
    domain = Domain(max(first.variables, nodes.largest))
    is_plain = domain_of(first).visible is None
    return is_plain and verify_compiled(DDNNF(nodes, domain), make_cnf(clauses_of(first), domain)).status == "proved"


def _difference(first: OBDD, second: Nodes, alignment: Alignment) -> OBDD:
    """In a manager of its own, under the first's order."""
    manager = OBDDManager(alignment.joint().variables, order=first.order)
    return diagram_of_nodes(manager, nodes_of(first), None) & ~diagram_of_nodes(manager, second, None)
