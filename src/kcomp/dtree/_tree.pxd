cimport cython
from libcpp.vector cimport vector


@cython.final
cdef class Tree:
    cdef readonly int leaves
    cdef vector[int] left, right, parent, heights

    cpdef int join(self, int a, int b) except -1
    cdef int join_all(self, vector[int]& roots) except -1


@cython.final
cdef class Layout:
    cdef vector[int] preorder  # nodes, each before its children
    cdef vector[int] top  # by variable: the node whose cutset holds it, or -1 if it is unused
    cdef vector[int] cutset_size, cluster_size  # by node
