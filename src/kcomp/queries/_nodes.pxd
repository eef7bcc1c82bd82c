cimport cython
from libc.stdint cimport uint8_t, uint32_t

from kcomp.base._native cimport Buffer
from kcomp.base._poll cimport Poller


cpdef enum:
    LITERAL = 0
    AND = 1
    OR = 2
    MAX_NODES = 1 << 30


@cython.final
cdef class Nodes:
    cdef readonly int largest
    cdef Buffer[uint8_t] kind
    cdef Buffer[int] label  # a literal's code, the variable that an OR decides, or 0
    cdef Buffer[uint32_t] start
    cdef Buffer[int] children

    cdef int add(self, int kind, int label, const int* children, size_t count) except -1 nogil
    cdef int keep_reachable(self, int root, Poller poller) except -1 nogil


cdef inline int node_count(Nodes nodes) noexcept nogil:
    return nodes.kind.size()


cdef inline int* first_child(Nodes nodes, int node) noexcept nogil:
    return nodes.children.data() + nodes.start[node]


cdef inline int child_count(Nodes nodes, int node) noexcept nogil:
    return nodes.start[node + 1] - nodes.start[node]
