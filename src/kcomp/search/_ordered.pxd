cimport cython
from libc.stdint cimport int8_t
from libcpp.vector cimport vector

from kcomp.cnf._clauses cimport Clauses
from kcomp.simplify._reduced cimport Reduced


@cython.final
cdef class OrderedFormula:
    cdef readonly Reduced source
    cdef readonly int variables
    cdef readonly Clauses clauses
    cdef readonly Clauses implied
    cdef vector[int] inner  # by variable of the source: its number here, or 0 if it is in no clause
    cdef readonly vector[int] outer  # by variable: its number in the source
    cdef vector[int] depth
    cdef vector[int8_t] shown  # a defined variable counts as shown
    cdef readonly vector[int8_t] phase
