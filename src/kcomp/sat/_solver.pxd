cimport cython
from libc.stdint cimport int8_t, int64_t, uint64_t
from libcpp.vector cimport vector

from kcomp.cnf._clauses cimport Clauses
from kcomp.sat._learner cimport Learner
from kcomp.sat._propagator cimport Propagator, Theory


cdef enum:
    UNSATISFIABLE = 0
    SATISFIABLE = 1
    UNKNOWN = 2

cdef enum:
    RESTART_UNIT = 100  # conflicts, as in MiniSat


@cython.final
cdef class Solver:
    cdef Propagator state
    cdef Learner learner
    cdef Theory theory  # only for whole searches: a repair does not see it
    cdef bint refuted, has_model
    cdef vector[int8_t] model, phase  # by variable: the sign bit of its true literal
    cdef vector[uint64_t] history  # by variable: a hash of the models at which it changed, or 0
    cdef uint64_t random
    cdef vector[int] units
    cdef Clauses best_learnt  # for other solvers, or None
    cdef vector[int] occurrence_starts, occurrences
    cdef size_t checked, checked_clauses
    cdef int64_t restarts

    cdef int index_occurrences(self) except -1 nogil
    cdef int start(self, int64_t conflict_limit) except -1 nogil
    cdef int enter(self, int lit) except -1 nogil
    cdef int attempt(self, int lit) except -1 nogil
    cdef int complete(self) except -1 nogil
    cdef int assume(self, int lit, int64_t conflict_limit) except -1 nogil
    cdef int allows_both(self, int a, int b, int64_t conflict_limit) except -1 nogil
    cdef int fix(self, int lit) except -1 nogil
    cdef int propagate(self) except -1 nogil
    cdef int solve_in_order(self, vector[int]& variables, int64_t conflict_limit) except -1 nogil
    cdef int allows_trail(self, int64_t conflict_limit) except -1 nogil
    cdef int search_above(self, int floor, size_t start, int64_t conflict_limit) except -1 nogil
    cdef int search(self, int64_t conflict_limit) except -1 nogil
    cdef int learn(self, int floor) except -1 nogil
    cdef int assert_learnt(self, int floor) except -1 nogil
    cdef int adopt(self, const int* lits, int size, int glue=*) except -1 nogil
    cdef int retreat(self, int level) except -1 nogil
    cdef int next_decision(self) except -1 nogil
    cdef int repair(self, int clause) noexcept nogil
    cdef int keep_model(self, size_t start) except -1 nogil


cdef int64_t luby(int64_t index) noexcept nogil


cdef inline int model_literal(Solver solver, int variable) noexcept nogil:
    return 2 * variable + solver.model[variable]
