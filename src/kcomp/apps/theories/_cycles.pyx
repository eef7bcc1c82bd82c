"""Negative cycles among the edges whose literals are true, found as a CDCL solver assigns them.

Each vertex has a potential, and no true edge leads to one that is more than its weight higher. A new edge lowers
potentials by Bellman and Ford's rule, and closes a negative cycle if that comes round to its own tail. Taking an
edge away needs no change. The numbers are Python's, so none overflows.
"""

cimport cython
from libcpp.algorithm cimport equal
from libcpp.vector cimport vector

from kcomp.base._native cimport from_dimacs
from kcomp.base._poll cimport tick
from kcomp.sat._propagator cimport HEADER, SIZE, Propagator, Theory
from kcomp.sat._solver cimport Solver

cdef enum:
    NONE = -1


cdef struct Edge:
    int lit
    int tail
    int head


@cython.final
cdef class Cycles(Theory):
    """Joins a new solver. Each of `edges` is a literal, a tail, a head and a weight, and no literal has two."""

    cdef Propagator state
    cdef vector[Edge] edges
    cdef list weights
    cdef readonly list potentials
    cdef vector[int] edge_of  # by literal
    cdef vector[int] taken  # the start of the trail, whose edges are in `leaving`
    cdef vector[vector[int]] leaving
    cdef vector[int] parent, queue  # `parent` is the edge that last lowered a vertex
    cdef vector[char] queued
    cdef int conflict  # its place in the arena

    def __init__(self, Solver solver, int vertices, edges):
        self.state, self.weights, self.potentials = solver.state, [], [0] * vertices
        self.edge_of.assign(2 * solver.state.variables + 2, NONE)
        for literal, tail, head, weight in edges:
            self.edge_of[from_dimacs(literal)] = self.edges.size()
            self.edges.push_back(Edge(from_dimacs(literal), tail, head))
            self.weights.append(weight)
            solver.phase[abs(literal)] = literal > 0
        self.leaving.resize(vertices)
        self.parent.resize(vertices)
        self.queued.resize(vertices)
        self.conflict = self.state.arena.size()
        self.state.arena.resize(self.conflict + HEADER + vertices)
        solver.theory, solver.learner.boundary = self, self.state.arena.size()

    cdef int propagate(self) except -1 nogil:
        cdef int lit
        self.follow_backtracking()
        with gil:
            while self.taken.size() < self.state.assigned:
                lit = self.state.trail[self.taken.size()]
                if self.edge_of[lit] != NONE:
                    if not self.lower_from(self.edge_of[lit]):
                        return False
                    self.leaving[self.edges[self.edge_of[lit]].tail].push_back(self.edge_of[lit])
                self.taken.push_back(lit)
        return True

    cdef int follow_backtracking(self) except -1 nogil:
        cdef size_t kept = min(self.taken.size(), self.state.assigned)
        tick(self.state.poller, 16 + kept // 16)
        if not equal(self.taken.begin(), self.taken.begin() + kept, self.state.trail.begin()):
            kept = 0
            while self.taken[kept] == self.state.trail[kept]:
                kept += 1
        while self.taken.size() > kept:
            if self.edge_of[self.taken.back()] != NONE:
                self.leaving[self.edges[self.edge_of[self.taken.back()]].tail].pop_back()
            self.taken.pop_back()
        return 0

    cdef int lower_from(self, int new) except -1:
        """False, with the potentials as they were, if the edge closes a negative cycle."""
        cdef int tail = self.edges[new].tail, vertex, edge
        cdef size_t at = 0
        cdef dict before = {}
        self.queue.clear()
        self.relax(new, before)
        while at < self.queue.size() and not self.queued[tail]:
            vertex = self.queue[at]
            at += 1
            self.queued[vertex] = False
            tick(self.state.poller, 16 + 16 * self.leaving[vertex].size())
            for edge in self.leaving[vertex]:
                self.relax(edge, before)
        if not self.queued[tail]:
            return True
        for vertex, potential in before.items():
            self.potentials[vertex], self.queued[vertex] = potential, False
        self.explain(tail)
        return False

    cdef int relax(self, int edge, dict before) except -1:
        cdef int head = self.edges[edge].head
        bound = self.potentials[self.edges[edge].tail] + self.weights[edge]
        if bound < self.potentials[head]:
            before.setdefault(head, self.potentials[head])
            self.potentials[head], self.parent[head] = bound, edge
            if not self.queued[head]:
                self.queued[head] = True
                self.queue.push_back(head)
        return 0

    cdef void explain(self, int tail) noexcept:
        cdef int vertex = tail, size = 0
        while size == 0 or vertex != tail:
            assert size < <int>self.parent.size(), "the parents lead back to the new edge"
            self.state.arena[self.conflict + HEADER + size] = self.edges[self.parent[vertex]].lit ^ 1
            vertex = self.edges[self.parent[vertex]].tail
            size += 1
        self.state.arena[self.conflict + SIZE] = size
        self.state.conflict = self.conflict
