cimport cython
from libcpp.vector cimport vector


@cython.final
cdef class Heap:
    cdef vector[double] score
    cdef vector[int] items
    cdef vector[int] position

    cdef int insert(self, int item) except -1 nogil
    cdef void update(self, int item) noexcept nogil
    cdef int pop(self) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void sift_up(self, int at) noexcept nogil
    cdef void sift_down(self, int at) noexcept nogil
