cimport cython
from libc.stdint cimport int8_t
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.cnf._clauses cimport Clauses
from kcomp.cnf._occurrences cimport Occurrences
from kcomp.queries._nodes cimport Nodes


# An OR that an open branch conjoins, with its ranges of `assigned` and of `boundaries`.
cdef struct Part:
    int node
    size_t cube
    size_t cube_end
    size_t boundary
    size_t boundary_end

# The sizes of the three stacks before a branch was opened.
cdef struct Mark:
    size_t parts
    size_t assigned
    size_t boundaries


@cython.final
cdef class Context:
    cdef Poller poller
    cdef Nodes nodes
    cdef Clauses clauses
    cdef Occurrences occurrences
    cdef vector[int] smallest  # by OR: the child with the shortest cube
    cdef vector[int8_t] value  # by literal: 1 true, -1 false, 0 open
    cdef vector[int] owner  # by variable: the part whose cube holds it, or PATH
    cdef vector[Part] parts
    cdef vector[int] assigned, boundaries, pending
    cdef vector[pair[int, int]] found
    cdef vector[char] seen  # by clause: all false between calls
    cdef vector[int] met

    cdef Mark mark(self) noexcept nogil
    cdef int open(self, int parent, vector[int]& literals, vector[int]& ors) except -1 nogil
    cdef void close(self, Mark mark) noexcept nogil
    cdef void set_cube(self, int part, bint on) noexcept nogil
    cdef inline int assign(self, int lit, int owner) except -1 nogil
    cdef int add_cube(self, int node, int owner) except -1 nogil
    cdef int meet(self, int clause, int first) except -1 nogil
