cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer
from kcomp.base._poll cimport Poller

# An edge is twice a node's index, plus 1 for its complement. Node 0 is the terminal.
ctypedef uint32_t Edge

cdef enum:
    TRUE = 0
    FALSE = 1
    BOTTOM = 0x7FFFFFFF  # the terminal's level


# A high edge is never complemented, which keeps diagrams canonical.
cdef struct Node:
    int variable
    Edge low
    Edge high
    uint32_t next  # in its bucket, or in the free list

cdef struct Memo:
    Edge f
    Edge g
    Edge h
    Edge result

# Each live function links one of these into its table's ring.
cdef struct Root:
    Edge edge
    Root* previous
    Root* next

cdef struct Frame:
    Edge f
    Edge g
    Edge h
    Edge f_low
    Edge g_low
    Edge h_low
    Edge high
    int variable
    char negate
    char has_high


@cython.final
cdef class Table:
    cdef readonly Poller poller
    cdef cython.pymutex lock
    cdef public bint one_thread  # no other reads it, so long operations may release the GIL
    cdef Buffer[Node] nodes
    cdef uint32_t free
    cdef readonly size_t size
    cdef readonly size_t swaps  # of two levels, so far: what was read off a diagram is stale once this changes
    cdef size_t collect_at
    cdef public size_t sift_at  # live nodes at which an operation first reorders, or 0 for never
    cdef size_t look_at
    cdef vector[vector[uint32_t]] buckets  # by variable
    cdef vector[uint32_t] counts  # by variable
    cdef vector[int] level_of, variable_at
    cdef vector[Memo] memos
    cdef vector[Frame] frames
    cdef Root roots
    cdef vector[Edge] pinned
    cdef vector[int] number  # by edge: scratch for `list_edges`, all -1 between uses

    cdef uint32_t insert(self, int variable, Edge low, Edge high) except 0 nogil
    cdef int rehash(self, int variable) except -1 nogil
    cdef int grow_memos(self) except -1 nogil
    cdef int collect_if_due(self) except -1 nogil
    cdef int add_roots(self, vector[Edge]& edges) except -1 nogil
    cdef int collect(self) except -1 nogil
    cdef int list_edges(self, Edge root, vector[Edge]& edges) except -1 nogil
    cdef void unlist(self, vector[Edge]& edges) noexcept nogil


cdef inline int level(Table table, Edge edge) noexcept nogil:
    return table.level_of[table.nodes[edge >> 1].variable]


cdef inline Edge low_of(Table table, Edge edge) noexcept nogil:
    return table.nodes[edge >> 1].low ^ (edge & 1)


cdef inline Edge high_of(Table table, Edge edge) noexcept nogil:
    return table.nodes[edge >> 1].high ^ (edge & 1)


cdef inline uint32_t* bucket(Table table, int variable, Edge low, Edge high) noexcept nogil:
    cdef uint64_t digest = ((<uint64_t>low << 32 | high) * 0x9E3779B97F4A7C15ULL) >> 32
    return table.buckets[variable].data() + ((digest * table.buckets[variable].size()) >> 32)


cdef inline uint32_t find_node(Table table, int variable, Edge low, Edge high) noexcept nogil:
    """The index of this node, or 0 if the table lacks it."""
    cdef uint32_t index = bucket(table, variable, low, high)[0]
    while index and (table.nodes[index].low != low or table.nodes[index].high != high):
        index = table.nodes[index].next
    return index


cdef inline Edge make(Table table, int variable, Edge low, Edge high) except 0xFFFFFFFF nogil:
    """The reduced node for a variable above both edges."""
    assert table.level_of[variable] < min(level(table, low), level(table, high)), "a diagram is ordered"
    if low == high:
        return low
    cdef Edge negate = high & 1
    low, high = low ^ negate, high ^ negate
    cdef uint32_t index = find_node(table, variable, low, high)
    if not index:
        index = table.insert(variable, low, high)
        if table.counts[variable] > table.buckets[variable].size():
            table.rehash(variable)
        if table.size > 2 * table.memos.size():
            table.grow_memos()
    return 2 * index + negate
