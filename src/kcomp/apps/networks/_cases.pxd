cimport cython
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.queries._nodes cimport Nodes
from kcomp.queries._numbers cimport Wide, Wides


@cython.final
cdef class Evaluator:
    cdef Nodes nodes
    cdef vector[Wide] weights  # by literal
    cdef vector[int] first  # by variable, and one more: the place of its first indicator, from 0

    cdef Wides values(self, dict evidence, Poller poller)
    cdef list shares(self, const double* flows, size_t stride, vector[int]& wanted)


cdef double log10_of(Wide value) noexcept nogil


cdef inline double ratio(Wide* part, Wide* whole) noexcept nogil:
    return part.mantissa / whole.mantissa if part.scale == whole.scale else part.over(whole[0])
