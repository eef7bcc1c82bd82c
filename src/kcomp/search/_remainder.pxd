cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.cnf._clauses cimport Clauses


@cython.final
cdef class Remainder:
    cdef Poller poller
    cdef Clauses long_clauses
    cdef vector[vector[int]] partners  # by literal: the other literal of each binary clause that it begins
    cdef vector[char] is_open  # by literal
    cdef vector[int] open  # the positive literals of the part
    cdef vector[int] pairs, triples, longer  # clauses end to end; a longer one follows its size
    cdef int pairs_end, triples_end, longer_end
    cdef vector[float] weight, next_weight  # by literal
    cdef vector[float] worth, information  # by the size of a clause

    cdef int load(self, const uint64_t* variables, int words, const uint64_t* clauses) except -1 nogil
    cdef float slack(self) noexcept nogil
    cdef int weigh(self) except -1 nogil
