"""The models of any of several circuits."""

import itertools
from collections.abc import Sequence
from typing import Any

from kcomp.base import limits
from kcomp.base.errors import UsageError
from kcomp.cnf.alignment import Alignment, line_up
from kcomp.cnf.context import common_meaning, context_clauses, context_domain, refuse_nameless
from kcomp.cnf.domain import Domain, domain_of
from kcomp.cnf.formula import make_cnf
from kcomp.cnf.union import union
from kcomp.compile.ddnnf import compile_ddnnf
from kcomp.ddnnf.circuit import DDNNF, DNNF, Circuit
from kcomp.formats.opening import opened
from kcomp.queries._nodes import Nodes
from kcomp.queries._transform import disjunction, tseitin
from kcomp.queries.compiled import Compiled, is_deterministic, nodes_of, nodes_under
from kcomp.sat.oracle import Oracle, OutOfRoundsError

_MOST_ROUNDS = 50  # rounds of the oracle, a few seconds


def disjoin(
    *parts: Any, by: str | None = None, timeout: float | None = None, memory: int | str | None = None
) -> Circuit:
    """A circuit over the variables of all. They match by name if both sides have names, or as `by` says.

    It is a `DDNNF` if a SAT solver soon shows that no two parts share a model, and otherwise a `DNNF`, which
    cannot count. A part that is a formula or a path is compiled first.
    """
    if not parts:
        raise UsageError("expected one or more compiled forms")
    with limits.limited(timeout, memory):
        forms = [own if isinstance(own, Compiled) else compile_ddnnf(own) for own in map(opened, parts)]
        domain, lined_up = domain_of(forms[0]), [(nodes_of(forms[0]), domain_of(forms[0]))]
        for place, part in enumerate(forms[1:], 2):
            alignment = _aligned(domain, domain_of(part), by, f"part {place}")
            domain = union([domain, alignment.second], set(), Domain(0))
            lined_up.append((nodes_under(part, alignment), alignment.second))
        circuits = [_in_context(nodes, own, domain) for nodes, own in lined_up]
        counts = all(map(is_deterministic, forms)) and _are_disjoint(circuits, domain.variables)
        return (DDNNF if counts else DNNF)(disjunction(circuits), domain)


def _aligned(first: Domain, second: Domain, by: str | None, side: str) -> Alignment:
    sides = "an earlier part", side
    if (first.parameters or second.parameters) and first != second:
        raise UsageError("a network can be joined only with other circuits of itself, or its probabilities are lost")
    for own, other, names in ((first, second, sides), (second, first, sides[::-1])):
        if by is None and other.has_theory and own.counted and not own.names:
            raise refuse_nameless(*names)
    alignment = line_up(first, second, by)
    common_meaning(alignment, by, sides)
    return alignment


def _in_context(nodes: Nodes, own: Domain, joint: Domain) -> Nodes:
    """The atoms that only other parts have take just those values that can occur with this part's models."""
    if joint.meaning is None or all(own.counts(v) for v, _ in joint.meaning.atoms if joint.counts(v)):
        return nodes
    clauses, root, total = tseitin(nodes, joint.variables)
    for clause in ([root], *context_clauses(joint.meaning, total)):
        clauses.append(clause)
    return nodes_of(compile_ddnnf(make_cnf(clauses, context_domain(joint, clauses))))


def _are_disjoint(circuits: Sequence[Nodes], total: int) -> bool:
    encodings, roots = [], []
    for nodes in circuits:
        clauses, root, total = tseitin(nodes, total)
        encodings.append(clauses)
        roots.append(root)
    try:
        with Oracle(itertools.chain(*encodings), _MOST_ROUNDS) as oracle:
            return not any(map(oracle.solve, itertools.combinations(roots, 2)))
    except OutOfRoundsError:
        return False
