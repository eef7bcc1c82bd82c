cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from kcomp._native cimport Buffer
from kcomp._poll cimport Poller


cpdef enum:
    LITERAL = 0
    AND = 1
    OR = 2
    MAX_NODES = 1 << 30

# Every store starts with the constants.
cdef enum:
    FALSE_NODE = 0
    TRUE_NODE = 1


@cython.final
cdef class Nodes:
    cdef readonly int largest
    cdef Buffer[uint8_t] kind
    cdef Buffer[int] label  # a literal's code, the variable that an OR decides, or 0
    cdef Buffer[uint32_t] start
    cdef Buffer[int] children

    cdef int add(self, int kind, int label, const int* children, size_t count) except -1 nogil
    cdef int keep_reachable(self, int root, Poller poller) except -1 nogil


@cython.final
cdef class Store:
    cdef Nodes nodes
    cdef Poller poller
    cdef vector[uint64_t] table
    cdef vector[int] scratch

    cdef int intern(self, int kind, int label, const int* children, size_t count) except -1 nogil
    cdef int grow(self) except -1 nogil
    cpdef int literal_node(self, int signed_literal) except -1
    cdef int literal(self, int lit) except -1 nogil
    cdef int conjoin(self, const int* children, size_t count) except -1 nogil
    cdef int disjoin(self, int variable, const int* children, size_t count) except -1 nogil
    cdef int both(self, int a, int b) except -1 nogil
    cdef int either(self, int variable, int a, int b) except -1 nogil
    cdef size_t bytes_used(self) noexcept nogil
    cpdef Nodes finish(self, int root)


cdef inline int node_count(Nodes nodes) noexcept nogil:
    return nodes.kind.size()


cdef inline int* first_child(Nodes nodes, int node) noexcept nogil:
    return nodes.children.data() + nodes.start[node]


cdef inline int child_count(Nodes nodes, int node) noexcept nogil:
    return nodes.start[node + 1] - nodes.start[node]
