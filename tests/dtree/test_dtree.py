import itertools
import pickle
import random

import networkx
import pytest
from formulas import formulas
from networkx.algorithms.approximation import treewidth_min_fill_in

import kcomp
from kcomp.base._poll import Poller
from kcomp.base.options import DTREE
from kcomp.dtree._elimination import cardinality_order, greedy_order
from kcomp.dtree._graph import Graph
from kcomp.dtree.tree import cutsets_of


def by_definition(dtree, clauses):
    """Each node's cutset, context and cluster, straight from Darwiche and Hopkins."""
    below = []
    for node in range(len(dtree)):
        children = dtree.children(node)
        below.append(set().union(*(below[c] for c in children)) if children else set(map(abs, clauses[node])))
    sets, pending = {}, [(dtree.root, set())] if clauses else []
    while pending:
        node, above = pending.pop()
        children = dtree.children(node)
        cutset = (below[children[0]] & below[children[1]] if children else below[node]) - above
        sets[node] = (cutset, below[node] & above, cutset | below[node] & above)
        pending += [(child, above | cutset) for child in children]
    return sets


@pytest.mark.parametrize("method", DTREE.choices)
def test_measures_follow_their_definitions(method, tmp_path):
    for clauses, n in formulas(2, 25, most=40):
        cnf = kcomp.CNF(clauses, n)
        dtree = kcomp.build_dtree(cnf, method)
        sets = by_definition(dtree, clauses)
        assert len(sets) == len(dtree) == max(0, 2 * len(clauses) - 1)
        assert sets == {t: (dtree.cutset(t), dtree.context(t), dtree.cluster(t)) for t in sets}
        assert all(dtree.separator(t) - context == cutset for t, (cutset, context, _) in sets.items())
        largest = [max((len(triple[i]) for triple in sets.values()), default=0) for i in range(3)]
        assert [dtree.largest_cutset, dtree.largest_context, dtree.width] == [*largest[:2], max(0, largest[2] - 1)]
        assert sorted(dtree.group_order()) == list(range(1, n + 1))
        dtree.save(tmp_path / "t.dtree")
        for twin in (tmp_path / "t.dtree", dtree.to_networkx(), pickle.loads(pickle.dumps(dtree))):
            assert sorted(map(sorted, cutsets_of(kcomp.build_dtree(cnf, twin)))) == sorted(
                map(sorted, cutsets_of(dtree))
            )


def missing_edges(graph, vertex):
    return [pair for pair in itertools.combinations(graph[vertex], 2) if not graph.has_edge(*pair)]


def eliminate(graph, vertex):
    graph.add_edges_from(missing_edges(graph, vertex))
    graph.remove_node(vertex)


@pytest.mark.parametrize("by_fill", [True, False])
def test_greedy_orders_take_a_cheapest_vertex_at_every_step(by_fill):
    for clauses, n in formulas(3, 40, most=25):
        cnf = kcomp.CNF(clauses, n)
        ours = Graph(cnf._clauses)
        order = ours.variables_in(greedy_order(ours, by_fill, 0, set(), Poller(""), 10**9))
        graph = kcomp.primal_graph(cnf).subgraph(order).copy()
        for vertex in order:
            costs = {v: len(missing_edges(graph, v)) if by_fill else graph.degree(v) for v in graph}
            assert costs[vertex] == min(costs.values())
            eliminate(graph, vertex)


def test_cardinality_search_is_a_perfect_order_on_chordal_graphs():
    for seed in range(20):
        graph, _ = networkx.complete_to_chordal_graph(networkx.gnm_random_graph(14, 22, seed=seed))
        ours = Graph(kcomp.CNF([[a + 1, b + 1] for a, b in graph.edges])._clauses)
        for variable in ours.variables_in(cardinality_order(ours, seed)):
            assert not missing_edges(graph, variable - 1)
            graph.remove_node(variable - 1)


def test_a_dtree_is_no_wider_than_its_order_or_decomposition(write):
    rng = random.Random(4)
    for clauses, n in formulas(4, 40, most=25):
        cnf = kcomp.CNF(clauses, n)
        order, graph, width = rng.sample(range(1, n + 1), n), kcomp.primal_graph(cnf), 0
        for vertex in order:
            width = max(width, graph.degree(vertex))
            eliminate(graph, vertex)
        assert kcomp.build_dtree(cnf, order).width <= width
        if n:
            assert kcomp.build_dtree(cnf, write(" ".join(map(str, order)))).width <= width
            width, tree = treewidth_min_fill_in(kcomp.primal_graph(cnf))
            number = {bag: i for i, bag in enumerate(tree, 1)}
            lines = [
                f"s td {len(number)} {width + 1} {n}",
                *(f"b {i} {' '.join(map(str, b))}" for b, i in number.items()),
            ]
            lines += [f"{number[a]} {number[b]}" for a, b in tree.edges]
            assert kcomp.build_dtree(cnf, tree).width <= width
            assert kcomp.build_dtree(cnf, write("\n".join(lines))).width <= width


def test_partitioning_finds_a_narrow_balanced_tree_for_a_shuffled_grid():
    side, rng = 12, random.Random(5)
    clauses = [[side * a + b + 1, side * c + d + 1] for (a, b), (c, d) in networkx.grid_2d_graph(side, side).edges]
    rng.shuffle(clauses)
    dtree = kcomp.build_dtree(kcomp.CNF(clauses), "hypergraph")
    assert side <= dtree.width <= 2 * side
    assert dtree.height <= 2 * side


@pytest.mark.parametrize("method", DTREE.choices)
def test_a_long_clause_is_not_spelt_out_as_a_clique(method):
    n = 50_000
    assert kcomp.build_dtree(kcomp.CNF([range(1, n + 1), [1, -2]]), method, memory="200M").width == n - 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("dtree 5\n", "line 1: expected 'dtree 3'"),
        ("dtree 3\nL 0\nL 0\nI 0 1\n", "line 3: clause 0 is used twice"),
        ("dtree 3\nL 0\nL 2\nI 0 1\n", "line 3: there is no clause 2"),
        ("dtree 3\nL 0\nL 1\nI 0 2\n", "line 4: there is no node 2"),
        ("dtree 3\nL 0\nL 1\nI 0 0\n", "line 4: node 0 is used twice"),
        ("dtree 3\nL 0\nL 1\n", "line 3: the file ends"),
        ("dtree 3\nL 0\nX 1\n", "line 3: expected 'L CLAUSE'"),
        ("s td 2 2 3\nb 1 1 2\nb 2 3\n1 2\n", "no bag holds clause 1"),
        ("s td 2 2 3\nb 1 1 2\nb 2 2 3\n", "do not form one tree"),
        ("s td 3 2 3\nb 1 1 2\nb 2 2 3\nb 3\n1 2\n2 3\n1 3\n", "not a tree decomposition"),
        ("s td 3 2 3\nb 1 1 2\nb 2 2 3\nb 3\n1 3\n2 3\n", "variable 2 are not connected"),
        ("s td 1 2 3\nb 1 1 2 3\n1 2\n", "line 3: expected an edge"),
        ("1 2\n2\n", "line 2: .*comes twice"),
        ("1 2 4\n", "line 1: .*no variable 4"),
    ],
)
def test_a_bad_dtree_file_is_refused(text, cause, write):
    with pytest.raises(kcomp.FormatError, match=cause):
        kcomp.build_dtree(kcomp.CNF([[1, 2], [2, 3]]), write(text))
