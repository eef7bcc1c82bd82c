"""Satisfiability by OBDDs with early quantification (Pan and Vardi, 2004).

Both methods keep the diagrams that they quantified, and read a model from them in reverse.
"""

from collections import defaultdict

from kcomp.cnf.formula import CNF, clauses_of
from kcomp.compile.bottom_up import Conjoiner
from kcomp.dtree._elimination import cardinality_order
from kcomp.dtree._graph import Graph
from kcomp.obdd.manager import OBDD, OBDDManager


def _clusters(cnf: CNF, seed: int) -> tuple[Conjoiner, dict[int, int], defaultdict[int, list[OBDD]]]:
    """Each variable's rank in a maximum cardinality order, and the clauses by their first rank."""
    graph = Graph(clauses_of(cnf))
    order = graph.variables_in(cardinality_order(graph, seed))
    conjoiner = Conjoiner(OBDDManager(cnf.variables, order=order), sifting=False)
    rank = {variable: place for place, variable in enumerate(order)}
    clusters: defaultdict[int, list[OBDD]] = defaultdict(list)
    for clause in cnf:
        clusters[min((rank[abs(literal)] for literal in clause), default=0)].append(conjoiner.clause(clause))
    return conjoiner, rank, clusters


def _model(steps: list[tuple[int, OBDD]], variables: int) -> list[int]:
    """Each step's variable is at the top of its diagram, and the later steps have set all below it."""
    true: set[int] = set()
    for variable, function in reversed(steps):
        true.add(variable)
        while function.variable is not None:
            function = function.high if function.variable in true else function.low
        if function != function.manager.true:
            true.remove(variable)
    return [variable if variable in true else -variable for variable in range(1, variables + 1)]


def eliminate_symbolically(cnf: CNF, seed: int, bouquet: bool) -> list[int] | None:
    """A model or None.

    Bucket elimination passes each result on to the bucket of its next variable. Bouquet's method
    keeps one running conjunction, and so passes it to the very next cluster.
    """
    conjoiner, rank, clusters = _clusters(cnf, seed)
    steps = []
    for variable, place in (rank or {0: 0}).items():
        function = conjoiner.conjoin(clusters.pop(place, [conjoiner.true]), [])
        if function == ~conjoiner.true:
            return None
        if variable:
            steps.append((variable, function))
            rest = function.exists([variable])
            if rest.variable is not None:
                clusters[place + 1 if bouquet else rank[rest.variable]].append(rest)
    return _model(steps, cnf.variables)
