cimport cython
from libc.stdint cimport int8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer, Lock
from kcomp.cnf._clauses cimport Clauses
from kcomp.search._components cimport Component, Components


@cython.final
cdef class Known:
    cdef Clauses clauses
    cdef int originals, era
    cdef size_t capacity  # in literals
    cdef vector[int] table
    cdef Lock lock

    cdef int index(self, const int* lits, int size) except -1 nogil
    cdef int begin_era(self, int era) except -1 nogil
    cdef int* find(self, const int* lits, int size) noexcept nogil
    cdef int rehash(self) except -1 nogil


@cython.final
cdef class Keys:
    cdef Components components
    cdef bint by_content, is_due
    cdef Known known  # the formula's long clauses, its binary ones, then each residue met
    cdef Known common  # the residues that any thread has met, or None for a search alone
    cdef vector[int] common_index  # by residue of `known`
    cdef vector[int] memo_start, memo
    cdef vector[uint64_t] names, name_words  # empty between keys

    cdef int make_room(self, size_t name) except -1 nogil
    cdef int renew(self) except -1 nogil
    cdef int append(self, Component component, const int8_t* value, Buffer[uint32_t]& out) except -1 nogil
    cdef inline int name(self, int clause, const int8_t* value) except -1 nogil
    cdef int name_residue(self, int clause, const int8_t* value) except -1 nogil
    cdef int agree_on(self, const int* residue, int size) except -1 nogil
