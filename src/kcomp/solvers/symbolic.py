"""Satisfiability by OBDDs with early quantification, along a maximum cardinality order (Pan and Vardi, 2004)."""

from kcomp.base.scheduler import finished
from kcomp.cnf.formula import CNF, clauses_of
from kcomp.dtree._elimination import cardinality_order
from kcomp.dtree._graph import Graph
from kcomp.obdd.buckets import InOrder
from kcomp.obdd.elimination import Bucket, Conjoiner
from kcomp.obdd.manager import OBDDManager


def eliminate_symbolically(cnf: CNF, seed: int, bouquet: bool) -> list[int] | None:
    """A model or None."""
    graph = Graph(clauses_of(cnf))
    order = graph.variables_in(cardinality_order(graph, seed))
    conjoiner = Conjoiner(OBDDManager(cnf.variables, order=order), sifting=False)
    buckets, record = InOrder(order, True, bouquet), list[Bucket]()
    for clause in cnf:
        buckets.add(conjoiner.clause(clause))
    if conjoiner.false in finished(conjoiner.eliminate(buckets, record)):
        return None
    true = conjoiner.model(record)
    return [variable if variable in true else -variable for variable in range(1, cnf.variables + 1)]
