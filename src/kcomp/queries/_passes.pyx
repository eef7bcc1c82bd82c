"""The two passes that every query is made of, in any number system."""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from kcomp.base._dyadic cimport Dyadic, scaled
from kcomp.base._native cimport from_dimacs, to_dimacs
from kcomp.base._poll cimport Poller, tick
from kcomp.queries._nodes cimport AND, LITERAL, Nodes, child_count, first_child, node_count
from kcomp.queries._numbers cimport Densities, Numbers


def evaluate(Nodes nodes, Numbers numbers, bint keep=False):
    """The root's value. With `keep`, every node's value stays in its slot."""
    cdef Poller poller = Poller("evaluating")
    if numbers.needs_gil:
        pass_up(nodes, numbers, keep, poller)
    else:
        with nogil:
            pass_up(nodes, numbers, keep, poller)
    return numbers[node_count(nodes) - 1]


def literal_shares(Nodes nodes, Numbers numbers):
    """The root's value, and for each literal the part of it that passes through that literal."""
    cdef Poller poller = Poller("evaluating")
    cdef int size = node_count(nodes), node
    total = evaluate(nodes, numbers, True)
    if numbers.needs_gil:
        pass_down(nodes, numbers, poller)
    else:
        with nogil:
            pass_down(nodes, numbers, poller)
    shares = {}
    for node in range(size):
        if nodes.kind[node] == LITERAL:
            numbers.multiply(size + node, node)
            literal = to_dimacs(nodes.label[node])
            shares[literal] = shares.get(literal, 0) + numbers[size + node]
    return total, shares


cdef inline int64_t evaluate_node(Nodes nodes, Numbers numbers, int node) except -1 nogil:
    if nodes.kind[node] == LITERAL:
        numbers.load(node, nodes.label[node])
        return 1
    return numbers.combine(node, nodes.kind[node] == AND, first_child(nodes, node), child_count(nodes, node))


cdef int pass_up(Nodes nodes, Numbers numbers, bint keep, Poller poller) except -1 nogil:
    """Unless `keep`, free each value after its last use: long counts would otherwise fill memory."""
    cdef int size = node_count(nodes), node
    cdef uint32_t i
    poller.reserve(32 * <size_t>size)
    numbers.resize(size)
    numbers.last_reader.clear()
    if not keep:
        numbers.last_reader.resize(size)
        for node in range(size):
            for i in range(nodes.start[node], nodes.start[node + 1]):
                numbers.last_reader[nodes.children[i]] = node
    for node in range(size):
        tick(poller, 4 + evaluate_node(nodes, numbers, node))
        if not keep:
            for i in range(nodes.start[node], nodes.start[node + 1]):
                if numbers.last_reader[nodes.children[i]] == node:
                    numbers.release(nodes.children[i])
    return 0


cdef int pass_down(Nodes nodes, Numbers numbers, Poller poller) except -1 nogil:
    """After a kept pass up, put the root's derivative by literal node i in slot `len(nodes) + i`.

    An AND hands each child the product of the others, from prefix and suffix products: dividing
    would fail on zeros (Darwiche, 2003).
    """
    cdef size_t size = node_count(nodes), suffix = 2 * size, prefix = suffix + 1
    cdef int node, count, i, widest = 0
    cdef const int* children
    for node in range(size):
        widest = max(widest, child_count(nodes, node))
    poller.reserve(64 * size)
    numbers.resize(prefix + widest + 1)
    for node in range(size):
        numbers.reset(size + node, node == <int>size - 1)
    for node in range(size - 1, -1, -1):
        children, count = first_child(nodes, node), child_count(nodes, node)
        if nodes.kind[node] == LITERAL:
            continue
        if nodes.kind[node] == AND:
            numbers.copy(prefix, size + node)
            for i in range(1, count):
                tick(poller, 64)
                numbers.copy(prefix + i, prefix + i - 1)
                numbers.multiply(prefix + i, children[i - 1])
            numbers.reset(suffix, True)
            for i in range(count - 1, -1, -1):
                tick(poller, 64)
                numbers.multiply(prefix + i, suffix)
                numbers.add(size + children[i], prefix + i)
                if i:
                    numbers.multiply(suffix, children[i])
        else:
            for i in range(count):
                numbers.add(size + children[i], size + node)
        numbers.release(size + node)
    return 0


@cython.final
cdef class Recounter:
    """Counts under assumptions by revisiting only the ancestors of the assumed variables.

    It keeps the GIL, which is what lets threads share it.
    """

    cdef Nodes nodes
    cdef Densities numbers
    cdef vector[uint32_t] parent_starts
    cdef vector[int] parents, stale
    cdef vector[vector[int]] nodes_of_variable
    cdef vector[char] is_stale
    cdef vector[Dyadic] saved

    def __init__(self, Nodes nodes):
        cdef int size = node_count(nodes), node
        cdef uint32_t i
        self.nodes, self.numbers = nodes, Densities(nodes.largest, 0, ())
        evaluate(nodes, self.numbers, True)
        self.is_stale.assign(size, False)
        self.nodes_of_variable.resize(nodes.largest + 1)
        self.parent_starts.assign(size + 2, 0)
        self.parents.resize(nodes.children.size())
        for i in range(nodes.children.size()):
            self.parent_starts[nodes.children[i] + 2] += 1
        for node in range(size):
            self.parent_starts[node + 2] += self.parent_starts[node + 1]
        for node in range(size):
            if nodes.kind[node] == LITERAL:
                self.nodes_of_variable[nodes.label[node] >> 1].push_back(node)
            for i in range(nodes.start[node], nodes.start[node + 1]):
                self.parents[self.parent_starts[nodes.children[i] + 1]] = node
                self.parent_starts[nodes.children[i] + 1] += 1

    def count(self, vector[int] assume, int64_t free_variables):
        """`assume` holds no variable twice."""
        cdef size_t at, swapped = 0
        cdef int literal
        cdef Dyadic result
        try:
            self.mark(assume)
            if self.saved.size() < self.stale.size():
                self.saved.resize(self.stale.size())
            for at in range(self.stale.size()):
                self.saved[at].swap(self.numbers.values[self.stale[at]])
                swapped += 1
                evaluate_node(self.nodes, self.numbers, self.stale[at])
            result.set(self.numbers.values.back())
        finally:
            for at in range(self.stale.size()):
                self.is_stale[self.stale[at]] = False
                if at < swapped:
                    self.saved[at].swap(self.numbers.values[self.stale[at]])
            for literal in assume:
                if abs(literal) <= self.nodes.largest:
                    self.numbers.assumed[2 * abs(literal)] = self.numbers.assumed[2 * abs(literal) + 1] = 0
        return scaled(&result, free_variables)

    cdef int mark(self, vector[int]& assume) except -1:
        """Fill `stale` with the nodes above the assumed variables, children first."""
        cdef int literal, node
        cdef size_t at = 0
        cdef uint32_t i
        self.stale.clear()
        for literal in assume:
            if abs(literal) <= self.nodes.largest:
                self.numbers.assumed[from_dimacs(literal)] = 1
                self.numbers.assumed[from_dimacs(-literal)] = -1
                for node in self.nodes_of_variable[abs(literal)]:
                    self.stale.push_back(node)
                    self.is_stale[node] = True
        while at < self.stale.size():
            node = self.stale[at]
            at += 1
            for i in range(self.parent_starts[node], self.parent_starts[node + 1]):
                if not self.is_stale[self.parents[i]]:
                    self.stale.push_back(self.parents[i])
                    self.is_stale[self.parents[i]] = True
        if 32 * self.stale.size() < self.is_stale.size():
            sort(self.stale.begin(), self.stale.end())
            return 0
        self.stale.push_back(0)  # room for the write after the last stale node
        at = 0
        for node in range(self.is_stale.size()):
            self.stale[at] = node
            at += self.is_stale[node]
        self.stale.pop_back()
        return 0
