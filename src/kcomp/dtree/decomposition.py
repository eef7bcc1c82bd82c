"""Tree decompositions, and graphs to and from networkx."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from kcomp.base import limits
from kcomp.base.errors import UsageError
from kcomp.cnf.formula import CNF, clauses_of, with_task
from kcomp.dtree._tree import Tree, tree_from_order

if TYPE_CHECKING:
    import networkx


def elimination_order(
    bags: Mapping[object, frozenset[int]], edges: Iterable[tuple[object, object]], cnf: CNF
) -> list[int]:
    """An order no wider than a tree decomposition of the primal graph, which is checked first."""
    neighbours: dict[object, list[object]] = {bag: [] for bag in bags}
    for a, b in edges:
        neighbours[a].append(b)
        neighbours[b].append(a)
    parent: dict[object, object] = dict.fromkeys(itertools.islice(bags, 1))
    queue = list(parent)
    top: dict[int, int] = {}
    for place, bag in enumerate(queue):
        for variable in sorted(bags[bag] - bags.get(parent[bag], frozenset())):
            if top.setdefault(variable, place) != place:
                raise UsageError(f"not a tree decomposition: the bags of variable {variable} are not connected")
        for other in neighbours[bag]:
            if other not in parent:
                parent[other] = bag
                queue.append(other)
    if bags and (len(queue) != len(bags) or sum(map(len, neighbours.values())) != 2 * len(bags) - 2):
        raise UsageError("not a tree decomposition: the edges do not form one tree")
    for index, clause in enumerate(cnf):
        variables = set(map(abs, clause))
        if variables and not (variables <= top.keys() and variables <= bags[queue[max(top[v] for v in variables)]]):
            raise UsageError(f"not a decomposition of this formula: no bag holds clause {index}")
    return list(reversed(top))


def primal_graph(cnf: Any, *, timeout: float | None = None, memory: int | str | None = None) -> networkx.Graph:
    """The variables, adjacent when they share a clause. A clause of k literals makes k^2 / 2 edges."""
    import networkx

    with limits.limited(timeout, memory) as active:
        cnf = with_task(cnf)
        graph = networkx.empty_graph(range(1, cnf.variables + 1))
        for index, clause in enumerate(cnf):
            graph.add_edges_from(itertools.combinations(set(map(abs, clause)), 2))
            if index % 1000 == 0 or len(clause) > 100:
                active.check()
        return graph


def tree_from_graph(graph: networkx.Graph, cnf: CNF) -> Tree:
    """From `Dtree.to_networkx`, or from a tree of frozenset bags as networkx's treewidth functions give."""
    import networkx

    if not graph.is_directed():
        if not all(isinstance(bag, frozenset) for bag in graph):
            raise UsageError("the nodes of a tree decomposition must be frozensets of variables")
        return tree_from_order(clauses_of(cnf), elimination_order({bag: bag for bag in graph}, graph.edges, cnf))
    nodes = {node: graph.nodes[node].get("clause", -1) for node in graph if not graph.out_degree(node)}
    binary = all(degree in (0, 2) for _, degree in graph.out_degree)
    if sorted(nodes.values()) != list(range(len(cnf))) or not binary or (graph and not networkx.is_arborescence(graph)):
        raise UsageError("a dtree is a full binary tree with one leaf for each clause, marked 'clause'")
    tree = Tree(len(cnf))
    for node in reversed(list(networkx.topological_sort(graph))):
        if node not in nodes:
            nodes[node] = tree.join(*(nodes[child] for child in graph.successors(node)))
    return tree
