cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.cnf._clauses cimport Clauses


# One non-zero word of a sparse bit set.
cdef struct Word:
    uint64_t bits
    int index

cdef struct ClauseWord:
    uint64_t bits
    uint64_t shortened  # the clauses that have lost a literal
    int index

# Ranges of `variable_words` and `clause_words`.
cdef struct Component:
    int first_word
    int end_word
    int first_clause_word
    int end_clause_word
    int size


@cython.final
cdef class Rows:
    cdef vector[int] starts
    cdef vector[Word] words


@cython.final
cdef class Components:
    cdef Poller poller
    cdef Clauses long_clauses
    cdef Rows neighbours  # by variable: the variables that share a binary clause with it
    cdef Rows reach  # by variable: those that share any clause with it
    cdef Rows clauses_of_literal, clauses_of_variable, variables_of_clause
    cdef vector[Component] stack
    cdef vector[Word] variable_words
    cdef vector[ClauseWord] clause_words
    cdef vector[int] implied, free
    cdef vector[uint64_t] variables, clauses, shortened  # dense: the loaded component, less what is visited
    cdef vector[uint64_t] untaken, unsatisfied  # dense: what no component of this split has taken yet
    cdef vector[uint64_t] found_variables, found_clauses
    cdef vector[int] found_variable_words, found_clause_words, queue

    cdef int find_reach(self, int variables) except -1
    cdef int split(self, int parent, const int* trail, int assigned) except -1 nogil
    cdef int explore(self, int seed, int remaining) except -1 nogil
    cdef int push_found(self, int size) except -1 nogil
    cdef int push_rest(self, Component parent, int size) except -1 nogil
    cdef inline int push_clauses(self, int index, uint64_t bits) except -1 nogil
    cdef inline int seal(self) noexcept nogil
    cdef void load(self, Component component) noexcept nogil
    cdef void unload(self, Component component) noexcept nogil
    cdef int sole_clause(self, Component component) noexcept nogil
    cdef int pack(self, int index, vector[uint64_t]& out) except -1
    cdef int unpack(self, vector[uint64_t]& words) except -1 nogil
    cdef void pop_to(self, int count) noexcept nogil
