"""Tables as clauses, after Chavira and Darwiche (2005, 2008)."""

cimport cython
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses
from kcomp.apps.networks._tables cimport ZERO, Tables, slices_are_equal


def encode(Tables tables, bint rungs=True):
    """Without `rungs`, the clauses say only which instantiations are possible."""
    cdef Encoder encoder = Encoder(tables, rungs)
    cdef int variable, table
    if tables.impossible:
        return Clauses([[]])
    with nogil:
        for variable in range(tables.live.size()):
            encoder.exactly_one(variable)
        for table in range(tables.factors.size()):
            encoder.ladder(table)
            encoder.rows(table, 0, tables.factors[table].cells.data(), tables.factors[table].cells.size())
    return encoder.clauses


@cython.final
cdef class Encoder:
    cdef Tables tables
    cdef Clauses clauses
    cdef Poller poller
    cdef bint rungs
    cdef vector[int] unless  # the negated indicators of the rows at hand

    def __init__(self, Tables tables, bint rungs):
        self.tables, self.rungs, self.clauses, self.poller = tables, rungs, Clauses(), Poller("encoding")

    cdef int add(self, const int* lits, size_t size) except -1 nogil:
        tick(self.poller, 8 + size)
        return self.clauses.add(lits, size)

    cdef int exactly_one(self, int variable) except -1 nogil:
        cdef vector[int] some
        cdef int[2] pair
        cdef int indicator, first = self.tables.first[variable], other
        cdef vector[int]* live = &self.tables.live[variable]
        for indicator in range(first, self.tables.first[variable + 1]):
            pair[0] = 2 * indicator + 1
            if some.size() == live.size() or first + live[0][some.size()] != indicator:
                self.add(pair, 1)
                continue
            for other in some:
                pair[1] = other ^ 1
                self.add(pair, 2)
            some.push_back(2 * indicator)
        return self.add(some.data(), some.size())

    cdef int ladder(self, int table) except -1 nogil:
        cdef int[2] pair
        cdef int rung
        for rung in range(self.tables.ladder[table] + 1, self.tables.ladder[table + 1] if self.rungs else 0):
            pair[0], pair[1] = 2 * rung + 1, 2 * (rung - 1)
            self.add(pair, 2)
        return 0

    cdef int rows(self, int table, size_t axis, const int* cells, size_t count) except -1 nogil:
        """The clauses of a block of rows. They leave out each variable that makes no difference within it.

        Every variable left in a scope has two states or more, so this recurses at most 27 deep.
        """
        if axis == self.tables.factors[table].scope.size():
            return self.row(table, cells[0])
        cdef int variable = self.tables.factors[table].scope[axis]
        cdef size_t size = self.tables.live[variable].size(), stride = count // size, place
        if slices_are_equal(cells, count, size, stride):
            return self.rows(table, axis + 1, cells, stride)
        for place in range(size):
            self.unless.push_back(2 * (self.tables.first[variable] + self.tables.live[variable][place]) + 1)
            self.rows(table, axis + 1, cells + place * stride, stride)
            self.unless.pop_back()
        return 0

    cdef int row(self, int table, int level) except -1 nogil:
        cdef int above = self.tables.ladder[table] + level
        if level == ZERO:
            return self.add(self.unless.data(), self.unless.size())
        if self.rungs and level > 0:
            self.imply(2 * (above - 1))
        if self.rungs and above < self.tables.ladder[table + 1]:
            self.imply(2 * above + 1)
        return 0

    cdef int imply(self, int lit) except -1 nogil:
        self.unless.push_back(lit)
        self.add(self.unless.data(), self.unless.size())
        self.unless.pop_back()
        return 0
