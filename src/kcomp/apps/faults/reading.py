"""A fault tree's file, wherever a CNF is read."""

from kcomp.apps.faults.elements import parse_elements
from kcomp.apps.faults.open_psa import FaultGates, fault_gates, read_fault_gates
from kcomp.apps.readers import MISSION_TIME
from kcomp.base import files, limits
from kcomp.base.errors import warn
from kcomp.base.options import Options
from kcomp.cnf.domain import Domain
from kcomp.cnf.formula import CNF, as_encoding, make_cnf
from kcomp.cnf.gates import Gates
from kcomp.cnf.weights import to_fraction


def read_fault_tree(
    path: files.Path,
    *more: files.Path,
    top: str | None = None,
    mission_time: float | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> CNF:
    """A formula over the basic events that holds where the top event occurs, weighted by their probabilities.

    The arguments are those of `risk`.
    """
    with limits.limited(timeout, memory):
        return formula_of_tree(read_fault_gates([path, *more], top, mission_time))


def parse_formula(data: bytes, file: str, option: Options) -> CNF:
    mission_time = MISSION_TIME.checked(option("mission_time"))
    return formula_of_tree(fault_gates(parse_elements(data, file), file, option("top"), mission_time))


def formula_of_tree(tree: FaultGates) -> CNF:
    gates = Gates(len(tree.events))
    gates.clauses.append(gates.adopt(tree.graph, [tree.root]))
    weights = {event: to_fraction(probability) for event, probability in enumerate(tree.probabilities, 1)}
    weights |= {-event: 1 - probability for event, probability in weights.items()}
    if tree.lack:
        warn(f"{tree.lack}, so the formula has no weights")
    domain = Domain(len(tree.events), dict(enumerate(tree.events, 1)), None if tree.lack else weights)
    return as_encoding(make_cnf(gates.clauses, domain.with_helpers(gates.total)), "fault tree")
