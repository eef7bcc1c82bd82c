cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

cpdef enum:
    LONGEST_CLAUSE = 8  # a leaf goes through every assignment to its clause


# How one node's table is made. Bit i of an index is the value of variable i of the context, 1 for false.
cdef struct Operation:
    int bits  # of an index
    int summed  # variables that this node sums out: the lowest bits of both children's indices
    size_t at  # in the arena
    size_t left_at, right_at
    uint64_t left_mask, right_mask  # the bits of an index that a child has too
    int first, end  # a leaf's range of `slots`; empty for an inner node

# A literal of a leaf's clause.
cdef struct Slot:
    int lit
    int place  # its bit in an assignment: the context, then the summed variables
    bint weighs  # each variable's weight goes into one leaf


@cython.final
cdef class TableProgram:
    cdef vector[Operation] operations
    cdef vector[Slot] slots
    cdef vector[char] is_weighed
    cdef readonly size_t entries
    cdef readonly int variables

    cdef int add_leaf(self, Operation* own, const int* lits, int size, vector[int]& context) except -1


cdef inline double cost_of(const Operation* own) noexcept nogil:
    """In products, of which writing an entry costs two and beginning a table some more."""
    return 64 + <double>((<uint64_t>1) << own.bits) * (2 + <double>((<uint64_t>1) << own.summed))
