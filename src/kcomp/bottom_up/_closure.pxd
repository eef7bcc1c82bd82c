cimport cython
from libcpp.vector cimport vector

from kcomp.base._column cimport Column
from kcomp.base._poll cimport Poller
from kcomp.bottom_up._frontier cimport Frontier
from kcomp.cnf._clauses cimport Clauses


@cython.final
cdef class Closure:
    cdef Clauses clauses
    cdef Poller poller
    cdef vector[vector[int]] implies, weakens
    cdef vector[Column] holds
    cdef vector[char] waiting
    cdef vector[int] queue, touched
    cdef Column alive
    cdef int first, last

    cdef int close(self, Frontier frontier, Column* residue, Column alive) except -1 nogil
    cdef int imply(self, int lit, Column rows) except -1 nogil
    cdef int visit(self, int clause, int skip_begin, int skip_end, Column rows) except -1 nogil
