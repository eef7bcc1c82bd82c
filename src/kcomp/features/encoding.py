"""A feature model as clauses. Features are the variables 1 to n, and the models are its configurations."""

from kcomp.base import limits
from kcomp.base.errors import UsageError
from kcomp.cnf.domain import Domain
from kcomp.cnf.encoding import require
from kcomp.cnf.formula import CNF, make_cnf
from kcomp.cnf.gates import Gates
from kcomp.features.model import FeatureModel, Group


def encode(model: FeatureModel) -> CNF:
    gates, total = Gates(len(model.features)), len(model.features)
    gates.clauses.append([1])
    for group in model.groups:
        try:
            _encode_group(gates, group)
        except UsageError as error:
            group.place.refuse(str(error))
    for formula, _ in model.constraints:
        limits.current().check()
        require(gates, formula, model.number)
    names = {variable: name for name, variable in model.number.items()}
    return make_cnf(gates.clauses, Domain(gates.total, names, internal=range(total + 1, gates.total + 1)))


def _encode_group(gates: Gates, group: Group) -> None:
    for child in group.children:
        gates.clauses.append([-child, group.parent])
        if group.kind == "mandatory":
            gates.clauses.append([-group.parent, child])
    size = len(group.children)
    least, most = {"or": (1, size), "alternative": (1, 1)}.get(group.kind, group.bounds)
    if most == 1:
        # Without their parent none holds, so this bound needs no condition.
        gates.require_between(0, 1, group.children)
        most = size
    gates.require_between(least, most, group.children, [-group.parent])
