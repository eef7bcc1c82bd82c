from libcpp.vector cimport vector

from kcomp.search._cache cimport Span


cdef class Builder:
    cdef Span result

    cdef int share(self, Builder first) except -1
    cdef void clear(self) noexcept
    cdef int open(self) except -1 nogil
    cdef int add_literals(self, vector[int]& lits, vector[int]& free) except -1 nogil
    cdef int add_result(self, Span result) except -1 nogil
    cdef void discard(self) noexcept nogil
    cdef int close(self, int lit, bint both) except -1 nogil
    cdef int clause(self, vector[int]& lits) except -1 nogil
    cdef list value_at(self, size_t depth)
    cdef size_t bytes_needed(self) noexcept nogil
