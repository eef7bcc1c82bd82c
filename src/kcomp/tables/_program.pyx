"""A dtree as a list of operations on tables, each with its place in one arena."""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport find
from libcpp.vector cimport vector

from kcomp.base._native cimport bit, count_bits
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_size
from kcomp.dtree._contexts cimport Contexts
from kcomp.dtree._tree cimport Tree

cdef enum:
    MOST_BITS = 56  # in a cluster


@cython.final
cdef class TableProgram:
    """`entries` is the arena's size.

    Nodes at even and odd depths use two stacks, so a node's children are on top of the one that it does not write.
    """

    def __init__(self, Tree tree, Clauses clauses):
        cdef Contexts contexts = Contexts(tree, clauses)
        cdef vector[int] order = postorder(tree, contexts)
        cdef vector[int] side = vector[int](order.size(), 0)
        cdef vector[size_t] at = vector[size_t](order.size())
        cdef size_t[2] top = [0, 0]
        cdef size_t[2] peak = [0, 0]
        cdef Operation own
        cdef int node, i
        self.variables = clauses.largest
        self.is_weighed.assign(clauses.largest + 1, False)
        for node in range(<int>order.size() - 2, -1, -1):
            side[node] = 1 - side[tree.parent[node]]
        for node in order:
            own = Operation(contexts.of_node[node].size(), 0, top[side[node]], 0, 0, 0, 0, 0, 0)
            if node < tree.leaves:
                self.add_leaf(&own, clause_begin(clauses, node), clause_size(clauses, node), contexts.of_node[node])
            else:
                own.left_at, own.right_at = at[tree.left[node]], at[tree.right[node]]
                own.left_mask = shared(contexts.of_node[node], contexts.of_node[tree.left[node]])
                own.right_mask = shared(contexts.of_node[node], contexts.of_node[tree.right[node]])
                own.summed = contexts.of_node[tree.left[node]].size() - count_bits(own.left_mask)
                top[1 - side[node]] = min(own.left_at, own.right_at)
            if own.bits + own.summed > MOST_BITS:
                raise ValueError("the dtree is too wide for tables")
            at[node], top[side[node]] = own.at, own.at + bit(own.bits)
            peak[side[node]] = max(peak[side[node]], top[side[node]])
            self.operations.push_back(own)
        for i in range(<int>order.size()):
            if side[order[i]]:
                self.operations[i].at += peak[0]
            else:
                self.operations[i].left_at += peak[0]
                self.operations[i].right_at += peak[0]
        self.entries = peak[0] + peak[1]

    cdef int add_leaf(self, Operation* own, const int* lits, int size, vector[int]& context) except -1:
        cdef int i, variable, place
        if not 0 < size <= LONGEST_CLAUSE:
            raise ValueError("a clause is empty, or too long for a table")
        own.first, own.end = self.slots.size(), self.slots.size() + size
        for i in range(size):
            variable = lits[i] >> 1
            place = find(context.begin(), context.end(), variable) - context.begin()
            if place == own.bits:
                place, own.summed = own.bits + own.summed, own.summed + 1
            self.slots.push_back(Slot(lits[i], place, not self.is_weighed[variable]))
            self.is_weighed[variable] = True
        return 0


cdef uint64_t shared(vector[int]& context, vector[int]& other) noexcept:
    cdef size_t i
    cdef uint64_t mask = 0
    for i in range(context.size()):
        if find(other.begin(), other.end(), context[i]) != other.end():
            mask |= bit(i)
    return mask


cdef vector[int] postorder(Tree tree, Contexts contexts) except *:
    """The child that needs more memory goes first, so that the other's table does not wait meanwhile."""
    cdef vector[int] widest, order, pending = [tree.parent.size() - 1]
    cdef int node, first, second
    for node in range(<int>tree.parent.size()):
        widest.push_back(contexts.of_node[node].size())
        if node >= tree.leaves:
            widest[node] = max(<int>widest[node], <int>widest[tree.left[node]], <int>widest[tree.right[node]])
    while not pending.empty():
        node = pending.back()
        pending.pop_back()
        order.push_back(node)
        if node >= tree.leaves:
            first, second = tree.left[node], tree.right[node]
            if widest[second] > widest[first]:
                first, second = second, first
            pending.push_back(first)
            pending.push_back(second)
    return list(reversed(order))
