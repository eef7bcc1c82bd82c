cimport cython
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.cnf._clauses cimport Clauses


@cython.final
cdef class Xors:
    cdef readonly Clauses rows
    cdef vector[int] row_of  # by clause, or -1

    cdef int gather(self, Clauses clauses, int least, int most, Poller poller) except -1 nogil
