cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport Lock
from kcomp.base._poll cimport Poller
from kcomp.queries._nodes cimport Nodes


# Every store starts with the constants.
cpdef enum:
    FALSE_NODE = 0
    TRUE_NODE = 1


cdef struct Gate:
    int kind
    int label
    const int* children
    size_t count

cdef enum:
    SHARD_BITS = 6  # the top bits of a digest; a table uses the lowest
    SHARDS = 1 << SHARD_BITS


@cython.final
cdef class NodeTable:
    cdef Lock lock  # for threads
    cdef vector[uint64_t] slots
    cdef size_t entries

    cdef int put(self, uint64_t slot) except -1 nogil
    cdef int grow(self) except -1 nogil


@cython.final
cdef class Store:
    cdef Nodes nodes
    cdef Poller poller
    cdef NodeTable table  # once threads share the store, only its lock, which guards the nodes
    cdef list owned  # the shards, or None
    cdef PyObject* shards[SHARDS]
    cdef size_t shared_bytes
    cdef bint sharing
    cdef vector[int] scratch

    cdef int intern(self, int kind, int label, const int* children, size_t count) except -1 nogil
    cdef int intern_in(self, NodeTable shard, uint64_t digest, Gate gate) except -1 nogil
    cdef int share(self, Store first) except -1
    cdef int forget(self, bint sharing) except -1 nogil
    cpdef int literal_node(self, int signed_literal) except -1
    cdef int literal(self, int lit) except -1 nogil
    cdef int conjoin(self, const int* children, size_t count) except -1 nogil
    cdef int disjoin(self, int variable, const int* children, size_t count) except -1 nogil
    cdef int both(self, int a, int b) except -1 nogil
    cdef int either(self, int variable, int a, int b) except -1 nogil
    cdef size_t bytes_needed(self) noexcept nogil
    cpdef Nodes finish(self, int root)
