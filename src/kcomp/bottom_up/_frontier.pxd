cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer, bit
from kcomp.base._poll cimport Poller
from kcomp.cnf._clauses cimport Clauses


cdef struct Crossing:
    int clause
    int begin  # its literals in the subtree are lits[begin:end]
    int end
    int inner  # the bit of those in a witness
    int outer  # the bit of the others in a residue


@cython.final
cdef class Frontier:
    cdef vector[Crossing] crossing
    cdef vector[int] boundary, inner_example, outer_example
    cdef int first, last, residue_words, witness_words
    cdef readonly int count
    cdef Buffer[uint64_t] states

    cdef int lay_out(self, Clauses clauses, Poller poller) except -1
    cdef int literal_bit(self, int lit) noexcept nogil


cdef inline uint64_t* residue_of(Frontier frontier, size_t state) noexcept nogil:
    return frontier.states.data() + state * (frontier.residue_words + frontier.witness_words)


cdef inline uint64_t* witness_of(Frontier frontier, size_t state) noexcept nogil:
    return residue_of(frontier, state) + frontier.residue_words


cdef inline bint has(const uint64_t* bits, int index) noexcept nogil:
    return bits[index >> 6] >> (index & 63) & 1


cdef inline void put(uint64_t* bits, int index) noexcept nogil:
    bits[index >> 6] |= bit(index)
