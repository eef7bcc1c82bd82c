"""A dtree that takes the inputs in the gates' own order. It is wide, but along a counter its cuts have few values."""

from kcomp.cnf._clauses import Clauses
from kcomp.cnf.domain import Domain
from kcomp.cnf.formula import make_cnf
from kcomp.cnf.structure import graph_of
from kcomp.dtree._tree import tree_from_order
from kcomp.dtree.tree import Dtree
from kcomp.gates.modules import flattened
from kcomp.gates.orders import sharing_order


def dtree_along_gates(clauses: Clauses) -> Dtree:
    """For clauses that have kept their structure. A helper comes just below the last of its inputs."""
    graph, root = graph_of(clauses, clauses.structure)
    place = {variable: at for at, variable in enumerate(sharing_order(flattened(graph.gates, [root]), [root]))}
    for helper, gate in sorted(clauses.structure.gates.items()):
        place[helper] = max((place.get(abs(literal), 0) for literal in gate.inputs), default=0)
    order = sorted(range(1, clauses.largest + 1), key=lambda variable: place.get(variable, 0))
    return Dtree(make_cnf(clauses, Domain(clauses.largest)), tree_from_order(clauses, order[::-1]))
