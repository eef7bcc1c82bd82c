"""The part of a circuit that a group of clauses can tell apart."""

from libc.stdint cimport uint32_t
from libcpp.algorithm cimport sort, unique
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size
from kcomp.queries._nodes cimport AND, LITERAL, OR, Nodes, child_count, first_child, node_count

cdef enum:
    FALSE_NODE = 0
    TRUE_NODE = 1
    MOST_MERGED = 16  # children of an OR that its parent takes over


def by_place(Nodes nodes, Clauses clauses):
    """The clauses' numbers, by where the circuit first uses their variables, so that neighbours are close in it."""
    cdef vector[int] first_use = vector[int](max(nodes.largest, clauses.largest) + 1, 0)
    cdef vector[pair[int, int]] places
    cdef int node, child, index, i, place
    for node in range(node_count(nodes) - 1, -1, -1):
        for i in range(child_count(nodes, node)):
            child = first_child(nodes, node)[i]
            if nodes.kind[child] == LITERAL:
                first_use[nodes.label[child] >> 1] = node
    for index in range(clause_count(clauses)):
        place = node_count(nodes)
        for i in range(clause_size(clauses, index)):
            place = min(place, first_use[clause_begin(clauses, index)[i] >> 1])
        places.push_back(pair[int, int](place, index))
    sort(places.begin(), places.end())
    return [places[i].second for i in range(places.size())]


def chosen(Clauses clauses, vector[int] indices):
    cdef Clauses part = Clauses()
    cdef int index
    for index in indices:
        part.add(clause_begin(clauses, index), clause_size(clauses, index))
    return part


def seen_by(Nodes nodes, Clauses clauses):
    """The circuit with every literal true that no clause has, which entails the same of them. Both are renumbered."""
    cdef Poller poller = Poller("verifying")
    poller.reserve(16 * <size_t>node_count(nodes))
    cdef vector[int] number = vector[int](max(nodes.largest, clauses.largest) + 1, 0), children
    cdef vector[int] image = vector[int](node_count(nodes))
    cdef vector[char] occurs = vector[char](2 * number.size(), False)
    cdef Clauses renumbered = clauses.copy()
    cdef Nodes seen = Nodes()
    cdef int node, lit, variables = 0
    cdef size_t at
    for at in range(clauses.lits.size()):
        lit = clauses.lits[at]
        occurs[lit] = True
        if not number[lit >> 1]:
            variables += 1
            number[lit >> 1] = variables
        renumbered.lits[at] = 2 * number[lit >> 1] + (lit & 1)
    renumbered.largest = variables
    seen.add(OR, 0, NULL, 0)
    seen.add(AND, 0, NULL, 0)
    with nogil:
        for node in range(node_count(nodes)):
            tick(poller, 4 + 4 * child_count(nodes, node))
            lit = nodes.label[node]
            if nodes.kind[node] != LITERAL:
                image[node] = add_gate(seen, nodes, node, image, children)
            elif occurs[lit]:
                image[node] = seen.add(LITERAL, 2 * number[lit >> 1] + (lit & 1), NULL, 0)
            else:
                image[node] = TRUE_NODE
        seen.keep_reachable(image.back(), poller)
    return seen, renumbered


cdef int add_gate(Nodes seen, Nodes nodes, int node, vector[int]& image, vector[int]& children) except -1 nogil:
    """Merging small ORs lets the levels above the clauses' own collapse, however many they are."""
    cdef int kind = nodes.kind[node], child
    cdef int neutral = TRUE_NODE if kind == AND else FALSE_NODE
    cdef const int* inner
    cdef uint32_t i
    children.clear()
    for i in range(nodes.start[node], nodes.start[node + 1]):
        child = image[nodes.children[i]]
        if child == neutral ^ 1:
            return child
        if kind == OR == seen.kind[child] and child_count(seen, child) <= MOST_MERGED:
            inner = first_child(seen, child)
            children.insert(children.end(), inner, inner + child_count(seen, child))
        elif child != neutral:
            children.push_back(child)
    sort(children.begin(), children.end())
    children.erase(unique(children.begin(), children.end()), children.end())
    if children.size() < 2:
        return neutral if children.empty() else children.front()
    return seen.add(kind, 0, children.data(), children.size())
