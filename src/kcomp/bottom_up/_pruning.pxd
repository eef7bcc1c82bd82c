cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._column cimport Column
from kcomp.base._poll cimport Poller
from kcomp.bottom_up._frontier cimport Frontier
from kcomp.cnf._clauses cimport Clauses
from kcomp.queries._nodes cimport Nodes
from kcomp.sat._solver cimport Solver


@cython.final
cdef class Pruner:
    cdef Clauses clauses
    cdef Solver solver
    cdef Column alive
    cdef uint64_t* batch
    cdef int batch_size, refused, refused_bit
    cdef bint has_columns
    cdef vector[int] cores, bit_of
    cdef readonly int64_t killed
    cdef Nodes circuit
    cdef Poller poller
    cdef readonly int64_t calls, refuted
    cdef int64_t states, solver_steps, probing_steps, states_to_filter
    cdef double calls_earned, expected_states
    cdef vector[Column] columns, false_in, values

    cdef int filter(self, Frontier frontier, uint64_t* states, int count, Column alive) except -1 nogil
    cdef int make_columns(self, Frontier frontier) except -1 nogil
    cdef int apply_cores(self, Frontier frontier, size_t start) except -1 nogil
    cdef int ask_circuit(self, Frontier frontier) except -1 nogil
    cdef int falsify(self, Frontier frontier, bint clearing) except -1 nogil
    cdef int evaluate(self) except -1 nogil
    cdef int may_have_model(self, Frontier frontier, const uint64_t* state) except -1 nogil
    cdef int has_model(self, Frontier frontier, const uint64_t* state) except -1 nogil
    cdef int require(self, int lit, int bit) except -1 nogil
    cdef int keep_core(self, Frontier frontier) except -1 nogil
