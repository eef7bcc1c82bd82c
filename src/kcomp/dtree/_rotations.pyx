"""Simulated annealing of a dtree by rotations, for the least sum of its tables' sizes.

A rotation changes only one context, so it is judged in a few passes over bit sets (Kalachev, Panteleev and Yung, 2021).
"""

cimport cython
from libc.math cimport exp2, log2
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport find
from libcpp.vector cimport vector

from kcomp.base._native cimport bit, count_bits, lowest_bit, next_random, next_uniform
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses
from kcomp.dtree._contexts cimport Contexts
from kcomp.dtree._tree cimport Tree

cdef enum:
    SMALL = 2  # variables in a context, below which no rotation gains
    MOST_WORDS = 64  # of a context
    MOST_BITS = 1000  # in a cluster, so that its size fits in a double
    LOTS = 1024  # random thresholds, drawn once

cdef double WRITING = 2  # an entry of a table costs as much as this many products


@cython.final
cdef class Rotator:
    """Subtrees with only small contexts stay as they are, and the rest is the core.

    Nodes keep their numbers, so a child's may be above its parent's.
    """

    cdef Tree source
    cdef Poller poller
    cdef int words
    cdef uint64_t random
    cdef vector[int] left, right, row_of  # by node; a node outside the core and its fringe has no row
    cdef vector[int] core, variable_at
    cdef vector[uint64_t] rows
    cdef vector[double] power, lots
    cdef double frozen_cost  # of the nodes outside the core
    cdef int frozen_width

    def __init__(self, Tree tree, Clauses clauses, uint64_t seed, Poller poller):
        cdef Contexts contexts = Contexts(tree, clauses)
        cdef vector[int] place = vector[int](clauses.largest + 1)
        cdef int node, variable, small = SMALL
        self.source, self.left, self.right, self.random, self.poller = tree, tree.left, tree.right, seed, poller
        while not self.find_core(contexts, small, place):
            small += 1
        self.words = self.variable_at.size() // 64 + 1
        poller.reserve(16 * self.words * (self.core.size() + 1))
        self.rows.resize(self.words * (2 * self.core.size() + 1))
        for node in range(<int>self.row_of.size()):
            if self.row_of[node] >= 0:
                for variable in contexts.of_node[node]:
                    self.row(node)[place[variable] >> 6] |= bit(place[variable])
        for node in range(tree.leaves, <int>tree.parent.size()):
            if self.row_of[self.left[node]] < 0:
                self.freeze(contexts.of_node[node], contexts.of_node[self.left[node]])
        for node in range(64 * self.words + 1):
            self.power.push_back(exp2(min(node, MOST_BITS)))

    cdef bint find_core(self, Contexts contexts, size_t small, vector[int]& place) except -1:
        """False if it has too many variables."""
        cdef int size = self.left.size(), node, child, variable, rows = 0
        cdef vector[char] is_large = vector[char](size, False)
        self.core.clear()
        self.variable_at.clear()
        self.row_of.assign(size, -1)
        place.assign(place.size(), -1)
        for node in range(self.source.leaves, size):
            is_large[node] = is_large[self.left[node]] or is_large[self.right[node]]
            if is_large[node] or contexts.of_node[node].size() > small:
                is_large[node] = True
                self.core.push_back(node)
                for child in (self.left[node], self.right[node]):
                    self.row_of[child], rows = rows, rows + 1
                    for variable in contexts.of_node[child]:
                        if place[variable] < 0:
                            place[variable] = self.variable_at.size()
                            self.variable_at.push_back(variable)
        self.row_of[size - 1] = rows
        tick(self.poller, 16 * size)
        return self.variable_at.size() < 64 * MOST_WORDS

    cdef void freeze(self, vector[int]& own, vector[int]& left) noexcept:
        cdef size_t cutset = 0
        while cutset < left.size() and find(own.begin(), own.end(), left[cutset]) == own.end():
            cutset += 1
        self.frozen_cost += exp2(own.size()) * (exp2(cutset) + WRITING)
        self.frozen_width = max(self.frozen_width, <int>own.size())

    @property
    def size(self):
        """The nodes of the core."""
        return self.core.size()

    @property
    def cost(self):
        """Of the inner nodes, in products."""
        cdef int node
        cdef double total = self.frozen_cost
        for node in self.core:
            total += self.cost_of(node)
        return total

    def costliest(self):
        """The size of the largest context, and the variable there that has a part in the most cost, or 0."""
        cdef vector[double] part = vector[double](64 * self.words)
        cdef int node, i, place, widest = self.left.size() - 1, best = -1
        cdef uint64_t bits
        for node in self.core:
            if self.context_size(node) > self.context_size(widest):
                widest = node
            cost = self.cost_of(node)
            for i in range(self.words):
                bits = self.row(self.left[node])[i] | self.row(self.right[node])[i]
                while bits:
                    part[64 * i + lowest_bit(bits)] += cost
                    bits &= bits - 1
        tick(self.poller, 32 * self.core.size())
        for place in range(<int>self.variable_at.size()):
            if self.row(widest)[place >> 6] & bit(place) and (best < 0 or part[place] > part[best]):
                best = place
        if best < 0:
            return self.frozen_width, 0
        return self.context_size(widest), self.variable_at[best]

    def anneal(self, int64_t steps, double coldness):
        """Sweep the core. A rotation that doubles its own nodes' cost is taken with probability 2^-coldness."""
        cdef int64_t stop = self.poller.steps + steps
        cdef int node
        self.lots.clear()
        for _ in range(LOTS):
            self.lots.push_back(exp2(-log2(1 - next_uniform(&self.random)) / coldness))
        with nogil:
            while self.poller.steps < stop and not self.core.empty():
                for node in self.core:
                    self.try_rotation(node, next_random(&self.random))
                tick(self.poller, (6 + self.words) * self.core.size())

    cdef inline void try_rotation(self, int node, uint64_t luck) noexcept nogil:
        """From (outer, (raised, kept)) to (raised, (outer, kept))."""
        cdef int inner = self.left[node], outer = self.right[node], i
        if luck & 1:
            inner, outer = outer, inner
        if self.left[inner] < 0 or self.row_of[self.left[inner]] < 0:
            return
        cdef int raised = self.left[inner], kept = self.right[inner]
        if luck & 2:
            raised, kept = kept, raised
        cdef const uint64_t* a = self.row(outer)
        cdef const uint64_t* b = self.row(raised)
        cdef const uint64_t* c = self.row(kept)
        cdef const uint64_t* above = self.row(node)
        cdef uint64_t* old = self.row(inner)
        cdef uint64_t[MOST_WORDS] new
        cdef int old_top = 0, old_low = 0, old_size = 0, new_top = 0, new_low = 0, new_size = 0
        for i in range(self.words):
            new[i] = (a[i] | c[i]) & (b[i] | above[i])
            old_top += count_bits(a[i] | old[i])
            old_low += count_bits(b[i] | c[i])
            old_size += count_bits(old[i])
            new_top += count_bits(b[i] | new[i])
            new_low += count_bits(a[i] | c[i])
            new_size += count_bits(new[i])
        cdef double before = self.power[old_top] + self.power[old_low] + WRITING * self.power[old_size]
        cdef double after = self.power[new_top] + self.power[new_low] + WRITING * self.power[new_size]
        if after <= before * self.lots[(luck >> 2) % LOTS]:
            for i in range(self.words):
                old[i] = new[i]
            self.left[node], self.right[node], self.left[inner], self.right[inner] = raised, inner, outer, kept

    def tree(self):
        cdef Tree tree = Tree(self.source.leaves)
        cdef vector[int] number = vector[int](self.left.size()), pending = [self.left.size() - 1]
        cdef size_t at = 0
        cdef int node
        while at < pending.size():
            node, at = pending[at], at + 1
            if self.left[node] >= 0:
                pending.push_back(self.left[node])
                pending.push_back(self.right[node])
        for at in range(pending.size(), 0, -1):
            node = pending[at - 1]
            number[node] = node if self.left[node] < 0 else tree.join(number[self.left[node]], number[self.right[node]])
        tick(self.poller, 8 * pending.size())
        return tree

    cdef inline uint64_t* row(self, int node) noexcept nogil:
        return self.rows.data() + <size_t>self.row_of[node] * self.words

    cdef inline int context_size(self, int node) noexcept nogil:
        cdef int i, size = 0
        for i in range(self.words):
            size += count_bits(self.row(node)[i])
        return size

    cdef inline double cost_of(self, int node) noexcept nogil:
        cdef int i, cluster = 0
        for i in range(self.words):
            cluster += count_bits(self.row(self.left[node])[i] | self.row(self.right[node])[i])
        return self.power[cluster] + WRITING * self.power[self.context_size(node)]
