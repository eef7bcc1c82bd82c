"""The primal graph: variables, adjacent when they share a clause."""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport int_array
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_count, clause_size
from kcomp.cnf._occurrences cimport Occurrences

cdef enum:
    LONGEST_CLIQUE = 1024
    FEWEST_CROWDED = 1000


@cython.final
cdef class Graph:
    """Vertices are the variables that occur, numbered from 0.

    A long clause would be a huge clique, so it becomes one more vertex, next to its variables.
    A `crowded` variable, with so many neighbours that every step would scan them, is left out, to
    be eliminated last as in AMD (Amestoy, Davis and Duff, 2004).
    """

    def __init__(self, Clauses clauses):
        cdef Poller poller = Poller("building the primal graph")
        cdef Occurrences occurrences = Occurrences(clauses, clauses.largest)
        cdef vector[int] vertex = vector[int](clauses.largest + 1, -1), hub, met
        cdef int longest = longest_clique(clauses), v, a, b, i, j, index
        for v in range(1, clauses.largest + 1):
            if occurrences.starts[v] < occurrences.starts[v + 1]:
                vertex[v] = self.variable.size()
                self.variable.push_back(v)
        cdef int variables = self.variable.size()
        for index in range(clause_count(clauses)):
            hub.push_back(self.variable.size() if clause_size(clauses, index) > longest else -1)
            if hub.back() >= 0:
                self.variable.push_back(0)
        poller.reserve(32 * self.variable.size())
        self.adjacent.resize(self.variable.size())
        met.assign(self.variable.size(), -1)
        with nogil:
            for a in range(variables):
                met[a], v = a, self.variable[a]
                for i in range(occurrences.starts[v], occurrences.starts[v + 1]):
                    index = occurrences.clauses[i]
                    b = hub[index]
                    if b >= 0:
                        if met[b] != a:
                            met[b] = a
                            self.adjacent[a].push_back(b)
                            self.adjacent[b].push_back(a)
                        continue
                    tick(poller, 4 + clause_size(clauses, index))
                    for j in range(clauses.starts[index], clauses.starts[index + 1]):
                        b = vertex[clauses.lits[j] >> 1]
                        if met[b] != a:
                            met[b] = a
                            self.adjacent[a].push_back(b)
        leave_out_crowded(self)

    def __len__(self):
        return self.variable.size()

    def edges(self):
        cdef int a, b
        return [(a, b) for a in range(self.adjacent.size()) for b in self.adjacent[a] if a < b]

    def variables_in(self, vector[int] order):
        """The elimination order of variables that an order of the vertices gives."""
        cdef vector[int] variables
        cdef int vertex
        for vertex in order:
            if self.variable.at(vertex):
                variables.push_back(self.variable[vertex])
        variables.insert(variables.end(), self.crowded.begin(), self.crowded.end())
        return int_array(variables.data(), variables.size())


cdef int longest_clique(Clauses clauses) except -1:
    """The longest clause size such that all cliques up to it stay near the formula's size."""
    cdef vector[int64_t] of_size = vector[int64_t](LONGEST_CLIQUE + 2, 0)
    cdef int64_t room = 20_000_000 + 16 * clauses.lits.size()
    cdef int size, index
    for index in range(clause_count(clauses)):
        of_size[min(clause_size(clauses, index), LONGEST_CLIQUE + 1)] += 1
    for size in range(LONGEST_CLIQUE + 1):
        room -= of_size[size] * size * size
        if room < 0:
            return size - 1
    return LONGEST_CLIQUE


cdef int leave_out_crowded(Graph graph) except -1:
    cdef size_t most = max(<size_t>FEWEST_CROWDED, <size_t>(4 * sqrt(graph.variable.size()))), i, kept
    cdef vector[char] gone = vector[char](graph.variable.size(), False)
    cdef int a
    for a in range(graph.variable.size()):
        gone[a] = graph.adjacent[a].size() > most + 32
        if gone[a] and graph.variable[a]:
            graph.crowded.push_back(graph.variable[a])
            graph.variable[a] = 0
    for a in range(graph.variable.size()):
        kept = 0
        for i in range(0 if gone[a] else graph.adjacent[a].size()):
            graph.adjacent[a][kept] = graph.adjacent[a][i]
            kept += not gone[graph.adjacent[a][i]]
        graph.adjacent[a].resize(kept)
        graph.edge_count += kept
    graph.edge_count //= 2
    return 0
