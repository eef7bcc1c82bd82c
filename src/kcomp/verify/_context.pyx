"""The context of a node on a path through a circuit, and the clauses that cross its boundary.

The context is an assignment: the path's literals, and for each other OR that the path conjoins, one cube
that implies it. The boundary is the clauses that the context shortens and does not satisfy.
"""

cimport cython
from libc.stdint cimport uint32_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_count
from kcomp.cnf._occurrences cimport Occurrences
from kcomp.queries._nodes cimport AND, LITERAL, OR, Nodes, child_count, first_child, node_count

cdef enum:
    PATH = -1


@cython.final
cdef class Context:
    """For a decomposable circuit without false nodes that entails the clauses."""

    def __init__(self, Nodes nodes, Clauses clauses, int variables, Poller poller):
        poller.reserve(8 * <size_t>node_count(nodes) + 4 * clauses.lits.size())
        cdef vector[int] size = vector[int](node_count(nodes), 0)
        cdef int node, child
        cdef uint32_t i
        self.poller, self.nodes, self.clauses = poller, nodes, clauses
        self.occurrences = Occurrences(clauses, variables)
        self.value.assign(2 * variables + 2, 0)
        self.owner.assign(variables + 1, PATH)
        self.seen.assign(clause_count(clauses), False)
        self.smallest.assign(node_count(nodes), 0)
        for node in range(node_count(nodes)):
            tick(poller, 1 + child_count(nodes, node))
            size[node] = nodes.kind[node] == LITERAL
            for i in range(nodes.start[node], nodes.start[node + 1]):
                child = nodes.children[i]
                if nodes.kind[node] == AND:
                    size[node] += size[child]
                elif i == nodes.start[node] or size[child] < size[node]:
                    size[node], self.smallest[node] = size[child], child

    cdef Mark mark(self) noexcept nogil:
        return Mark(self.parts.size(), self.assigned.size(), self.boundaries.size())

    cdef int open(self, int parent, vector[int]& literals, vector[int]& ors) except -1 nogil:
        """Push a part for each OR of a branch of the part `parent`, or of the root if that is negative."""
        cdef int first = self.parts.size(), largest = first, lit, node, part, i
        cdef size_t at, start = self.assigned.size()
        for lit in literals:
            self.assign(lit, PATH)
        for node in ors:
            at = self.assigned.size()
            if ors.size() > 1:
                self.add_cube(node, self.parts.size())
            self.parts.push_back(Part(node, at, self.assigned.size(), 0, 0))
            if self.assigned.size() - at > self.parts[largest].cube_end - self.parts[largest].cube:
                largest = self.parts.size() - 1
        self.found.clear()
        if parent >= 0:
            for at in range(self.parts[parent].boundary, self.parts[parent].boundary_end):
                self.meet(self.boundaries[at], first)
        # A clause that has come to cross a boundary has variables of two owners, so one cube need not be read.
        for at in range(start, self.assigned.size()):
            lit = self.assigned[at]
            if self.owner[lit >> 1] != largest:
                for i in range(self.occurrences.starts[lit >> 1], self.occurrences.starts[(lit >> 1) + 1]):
                    self.meet(self.occurrences.clauses[i], first)
        for i in self.met:
            self.seen[i] = False
        self.met.clear()
        if ors.size() > 1:
            sort(self.found.begin(), self.found.end())
        at = 0
        for part in range(first, self.parts.size()):
            self.parts[part].boundary = self.boundaries.size()
            while at < self.found.size() and self.found[at].first == part:
                self.boundaries.push_back(self.found[at].second)
                at += 1
            self.parts[part].boundary_end = self.boundaries.size()
        return 0

    cdef void close(self, Mark mark) noexcept nogil:
        while self.assigned.size() > mark.assigned:
            self.value[self.assigned.back()] = self.value[self.assigned.back() ^ 1] = 0
            self.assigned.pop_back()
        self.parts.erase(self.parts.begin() + mark.parts, self.parts.end())
        self.boundaries.erase(self.boundaries.begin() + mark.boundaries, self.boundaries.end())

    cdef void set_cube(self, int part, bint on) noexcept nogil:
        """A part's cube is in the context of the others, but not in its own."""
        cdef size_t at
        cdef int lit
        for at in range(self.parts[part].cube, self.parts[part].cube_end):
            lit = self.assigned[at]
            self.value[lit], self.value[lit ^ 1], self.owner[lit >> 1] = on, -on, part

    cdef inline int assign(self, int lit, int owner) except -1 nogil:
        assert not self.value[lit], "the circuit is decomposable"
        self.value[lit], self.value[lit ^ 1], self.owner[lit >> 1] = 1, -1, owner
        self.assigned.push_back(lit)
        return 0

    cdef int add_cube(self, int node, int owner) except -1 nogil:
        cdef const int* children
        self.pending.assign(1, node)
        while not self.pending.empty():
            node = self.pending.back()
            self.pending.pop_back()
            tick(self.poller, 4)
            if self.nodes.kind[node] == LITERAL:
                self.assign(self.nodes.label[node], owner)
            elif self.nodes.kind[node] == OR:
                self.pending.push_back(self.smallest[node])
            else:
                children = first_child(self.nodes, node)
                self.pending.insert(self.pending.end(), children, children + child_count(self.nodes, node))
        return 0

    cdef int meet(self, int clause, int first) except -1 nogil:
        """Note the part from `first` on, if any, whose boundary the clause crosses: the only one to satisfy it."""
        cdef int i, lit, part = first if <size_t>first + 1 == self.parts.size() else PATH
        if self.seen[clause]:
            return 0
        self.seen[clause] = True
        self.met.push_back(clause)
        tick(self.poller, 2 + self.clauses.starts[clause + 1] - self.clauses.starts[clause])
        for i in range(self.clauses.starts[clause], self.clauses.starts[clause + 1]):
            lit = self.clauses.lits[i]
            if self.value[lit] > 0:
                if self.owner[lit >> 1] < first or (part != PATH and part != self.owner[lit >> 1]):
                    return 0
                part = self.owner[lit >> 1]
        for i in range(self.clauses.starts[clause], self.clauses.starts[clause + 1]):
            lit = self.clauses.lits[i]
            if part != PATH and self.value[lit] and self.owner[lit >> 1] != part:
                self.found.push_back(pair[int, int](part, clause))
                break
        return 0
