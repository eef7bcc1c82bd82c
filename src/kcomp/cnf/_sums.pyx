"""A bound on a weighted sum, as a reduced decision diagram (Abío and others, 2012).

A node stands for every remaining bound in an interval, so each is made once and none is merged later.
"""

cimport cython
from cython.operator cimport dereference
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libcpp.map cimport map
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick

cdef extern from *:
    ctypedef long long Total "__int128"

WIDEST_TOTAL = 1 << 120

cdef struct Interval:
    Total least
    Total most
    int node


@cython.final
cdef class SumDiagram:
    """Nodes 0 and 1 are false and true. Each later one tests a term, and has earlier ones as its children."""

    def __iter__(self):
        return iter([(test.term, test.low, test.high) for test in self.tests])


@cython.final
cdef class Unfolding:
    """Makes the diagram for the positive weights of the true terms reaching the bound, with the terms in this order."""

    cdef SumDiagram diagram
    cdef Poller poller
    cdef vector[Total] weights, rest
    cdef vector[Total] path  # by term, what is still needed
    cdef vector[map[Total, Interval]] intervals  # for each term, by their upper ends
    cdef Total bound, endless
    cdef readonly size_t size  # of the intervals

    def __init__(self, weights, bound, Poller poller):
        cdef int term
        assert 0 <= sum(weights) < WIDEST_TOTAL
        self.weights, self.bound, self.endless = weights, bound, 4 * WIDEST_TOTAL
        self.diagram, self.poller = SumDiagram(), poller
        self.path.push_back(self.bound)
        self.rest.resize(len(weights) + 1)
        self.intervals.resize(len(weights))
        for term in range(len(weights) - 1, -1, -1):
            self.rest[term] = self.rest[term + 1] + self.weights[term]

    def resume(self, int64_t steps, double most_nodes=INFINITY):
        """The diagram, or None if it takes more steps or more nodes."""
        cdef int64_t until = self.poller.steps + steps
        while self.find(0, self.bound).node < 0:
            if self.poller.steps > until or self.diagram.tests.size() > most_nodes:
                return None
            tick(self.poller, 12)
            self.step(self.path.size() - 1, self.path.back())
        self.diagram.root = self.find(0, self.bound).node
        return self.diagram

    cdef int step(self, int term, Total needed) except -1:
        """Go down to a child that is not made yet, or else make the node."""
        cdef Total weight = self.weights[term]
        cdef Interval low = self.find(term + 1, needed), high = self.find(term + 1, needed - weight)
        if low.node < 0 or high.node < 0:
            self.path.push_back(needed if low.node < 0 else needed - weight)
            return 0
        if low.node != high.node:
            self.diagram.tests.push_back(Test(term, low.node, high.node))
            low.node = self.diagram.tests.size() + 1
        low.least, low.most = max(low.least, high.least + weight), min(low.most, high.most + weight)
        self.intervals[term][low.most] = low
        self.size += 1
        self.path.pop_back()
        return 0

    cdef Interval find(self, int term, Total needed) noexcept:
        """Its node is -1 if it is not made yet."""
        if needed <= 0:
            return Interval(-self.endless, 0, 1)
        if needed > self.rest[term]:
            return Interval(self.rest[term] + 1, self.endless, 0)
        cdef map[Total, Interval].iterator place = self.intervals[term].lower_bound(needed)
        if place == self.intervals[term].end() or dereference(place).second.least > needed:
            return Interval(0, 0, -1)
        return dereference(place).second
