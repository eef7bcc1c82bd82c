cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from kcomp.obdd._table cimport Edge, Table

# The two terminals, which are the table's own. No other edge is complemented.
cdef enum:
    UNIT = 0  # the family of the empty set
    EMPTY = 1

cpdef enum:  # a family for each pair of families
    UNION = 1
    INTERSECTION
    DIFFERENCE
    PRODUCT
    UNSUBSUMED  # the sets of the first that hold no set of the second
    MINIMAL  # of the first
    MERGE  # the minimal sets of a union of minimal families
    DISTRIBUTE  # those of their product, less any set with a literal and its negation
    WITHIN  # as DISTRIBUTE for positive sets, with fewer elements than there are multiples of ROOM added to it
    WITH  # the sets that have the second's one element, without it
    WITHOUT  # the sets that lack it
    UP_TO  # the sets with fewer elements than the second, which is a number
    LEAST_MODELS  # of a function: the minimal sets of true variables, of which there are fewer than the second
    MONOTONE_MODELS  # the same, and quicker, for a monotone function
    PRIMES  # of a function
    COVER  # an irredundant one, between two functions
    FUNCTION  # of a cover

cdef enum:
    REGISTERS = 13
    ANY_SIZE = 1 << 30
    ROOM = 1 << 5  # above every operation


cdef struct Call:
    int operation
    int step  # of its rule
    int target  # in its caller's registers
    int element  # at the top
    Edge registers[REGISTERS]


@cython.final
cdef class Machine:
    cdef readonly Table table
    cdef Table functions
    cdef vector[Call] calls
    cdef int64_t misses

    cdef Edge run(self, int operation, Edge f, Edge g) except 0xFFFFFFFF nogil
    cdef int begin(self, int operation, Edge f, Edge g, int target) except -1 nogil
    cdef Edge node(self, int element, Edge low, Edge high) except 0xFFFFFFFF nogil
    cdef Edge at_once(self, Call* call, int operation, Edge f, Edge g) except 0xFFFFFFFF nogil


# Variable v has the elements 2v - 1 and 2v, for v and its negation, at neighbouring levels.
cdef inline int element_of(int literal) noexcept nogil:
    return 2 * literal - 1 if literal > 0 else -2 * literal


cdef inline int literal_of(int element) noexcept nogil:
    return (element + 1) >> 1 if element & 1 else -(element >> 1)
