cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector


cpdef enum:
    MAX_VARIABLES = 1 << 25
    MAX_CLAUSES = 1 << 28
    MAX_LITERALS = 1 << 30


@cython.final
cdef class Clauses:
    cdef readonly int largest
    cdef public object structure
    cdef vector[int] lits
    cdef vector[int] starts

    cdef int add(self, const int* first, int64_t size) except -1 nogil


cdef inline int clause_count(Clauses clauses) noexcept nogil:
    return clauses.starts.size() - 1


cdef inline int* clause_begin(Clauses clauses, int index) noexcept nogil:
    return clauses.lits.data() + clauses.starts[index]


cdef inline int clause_size(Clauses clauses, int index) noexcept nogil:
    return clauses.starts[index + 1] - clauses.starts[index]


cdef inline int add_xor(Clauses clauses, const int* lits, int size) except -1 nogil:
    """Say that an odd number of at most eight literals hold: one clause against each way for an even number to."""
    cdef int[8] clause
    cdef int signs, i, negations
    for signs in range(1 << size):
        negations = 0
        for i in range(size):
            clause[i] = lits[i] ^ (signs >> i & 1)
            negations ^= signs >> i & 1
        if not negations:
            clauses.add(clause, size)
    return 0
