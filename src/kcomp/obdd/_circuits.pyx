"""Diagrams to circuits and back."""

from libc.stdint cimport uint32_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.queries._nodes cimport LITERAL, OR, Nodes, node_count
from kcomp.queries._store cimport FALSE_NODE, TRUE_NODE, Store
from kcomp.obdd._apply cimport conjoin
from kcomp.obdd._function cimport Function
from kcomp.obdd._table cimport FALSE, TRUE, Edge, Table, high_of, level, low_of, make


def to_nodes(Function function):
    """One decision for each node of the plain diagram."""
    cdef Table table = function.table
    cdef Store store = Store(Poller("converting"))
    cdef vector[Edge] edges
    cdef vector[int] made = [TRUE_NODE, FALSE_NODE]
    cdef int variable, high, low, root
    cdef size_t i
    with table.lock:
        try:
            table.list_edges(function.root.edge, edges)
            for i in range(2, edges.size()):
                variable = table.nodes[edges[i] >> 1].variable
                high = store.both(store.literal(2 * variable), made[table.number[high_of(table, edges[i])]])
                low = store.both(store.literal(2 * variable + 1), made[table.number[low_of(table, edges[i])]])
                made.push_back(store.either(variable, high, low))
            root = made[table.number[function.root.edge]]
        finally:
            table.unlist(edges)
    return store.finish(root)


def from_nodes(Function like, Nodes nodes):
    """Any circuit as a function in the table of `like`: linear if its decisions follow the order."""
    cdef Table table = like.table
    cdef vector[int] last_parent = vector[int](node_count(nodes))
    cdef int node
    cdef uint32_t i
    for node in range(node_count(nodes)):
        for i in range(nodes.start[node], nodes.start[node + 1]):
            last_parent[nodes.children[i]] = node
    with table.lock:
        try:
            table.pinned.assign(node_count(nodes), TRUE)
            for node in range(node_count(nodes)):
                if table.size > table.collect_at + table.pinned.size() // 4:
                    table.collect()
                table.pinned[node] = gate(table, nodes, node)
                for i in range(nodes.start[node], nodes.start[node + 1]):
                    if last_parent[nodes.children[i]] == node:
                        table.pinned[nodes.children[i]] = TRUE
            return like.sibling(table.pinned.back())
        finally:
            table.pinned.clear()


cdef Edge gate(Table table, Nodes nodes, int node) except 0xFFFFFFFF nogil:
    """The deepest children go first, so that each step adds to the top of the result."""
    cdef vector[pair[int, Edge]] children
    cdef Edge result = TRUE, negate = nodes.kind[node] == OR, child
    cdef uint32_t i
    if nodes.kind[node] == LITERAL:
        return make(table, nodes.label[node] >> 1, FALSE, TRUE) ^ (nodes.label[node] & 1)
    for i in range(nodes.start[node], nodes.start[node + 1]):
        child = table.pinned[nodes.children[i]]
        children.push_back(pair[int, Edge](-level(table, child), child ^ negate))
    sort(children.begin(), children.end())
    for i in range(children.size()):
        result = conjoin(table, result, children[i].second)
    return result ^ negate
