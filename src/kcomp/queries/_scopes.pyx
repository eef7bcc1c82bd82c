"""The variables below each node."""

cimport cython
from libc.stdint cimport uint32_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick
from kcomp.queries._nodes cimport AND, LITERAL, Nodes, child_count, node_count

cdef enum:
    UNTRACKED = -1
    WANTED = -2  # tracked, and not yet placed


@cython.final
cdef class Scopes:
    """A scope is sorted runs [first, second) of positions, for the `tracked` variables or all.

    Positions follow a depth-first walk, so a scope is a few runs however many variables it holds.
    Call `compute` on each reachable node in order, and `release_children` after it.
    """

    def __init__(self, Nodes nodes, tracked, Poller poller):
        cdef int size = node_count(nodes), node, variable
        cdef uint32_t i
        cdef vector[int] stack = vector[int](1, size - 1), wanted = tracked or ()
        cdef vector[char] visited = vector[char](size, False)
        poller.reserve(32 * <size_t>size + 4 * <size_t>nodes.largest)
        self.nodes, self.poller = nodes, poller
        cdef size_t largest = max(nodes.largest, max(tracked) if tracked else 0)
        self.position.resize(largest + 1, WANTED if tracked is None else UNTRACKED)
        for variable in wanted:
            self.position[variable] = WANTED
        self.last_parent.assign(size, -1)
        self.last_parent[size - 1] = size
        self.runs.resize(size)
        while not stack.empty():
            node = stack.back()
            stack.pop_back()
            if visited[node]:
                continue
            visited[node] = True
            tick(poller, 4 + child_count(nodes, node))
            if nodes.kind[node] == LITERAL:
                place(self, nodes.label[node] >> 1)
            for i in range(nodes.start[node], nodes.start[node + 1]):
                stack.push_back(nodes.children[i])
                self.last_parent[nodes.children[i]] = max(self.last_parent[nodes.children[i]], node)
        for variable in wanted:
            place(self, variable)

    cdef int compute(self, int node) except -1 nogil:
        """Set the node's scope. Returns a variable that two children of an AND share, or 0."""
        cdef uint32_t i
        cdef size_t kept = 0, at
        cdef int shared = 0, child
        cdef Run run
        self.scratch.clear()
        if self.nodes.kind[node] == LITERAL and self.position[self.nodes.label[node] >> 1] >= 0:
            at = self.position[self.nodes.label[node] >> 1]
            self.scratch.push_back(Run(at, at + 1))
        for i in range(self.nodes.start[node], self.nodes.start[node + 1]):
            child = self.nodes.children[i]
            self.scratch.insert(self.scratch.end(), self.runs[child].begin(), self.runs[child].end())
        tick(self.poller, 8 + 4 * self.scratch.size())
        sort(self.scratch.begin(), self.scratch.end())
        for at in range(self.scratch.size()):
            run = self.scratch[at]
            if kept == 0 or run.first > self.scratch[kept - 1].second:
                self.scratch[kept] = run
                kept += 1
                continue
            if run.first < self.scratch[kept - 1].second and self.nodes.kind[node] == AND:
                shared = self.variable_at[run.first]
            self.scratch[kept - 1].second = max(self.scratch[kept - 1].second, run.second)
        self.runs[node].assign(self.scratch.begin(), self.scratch.begin() + kept)
        return shared

    cdef void release_children(self, int node) noexcept nogil:
        cdef uint32_t i
        for i in range(self.nodes.start[node], self.nodes.start[node + 1]):
            if self.last_parent[self.nodes.children[i]] == node:
                self.runs[self.nodes.children[i]].clear()
                self.runs[self.nodes.children[i]].shrink_to_fit()


cdef inline int place(Scopes scopes, int variable) except -1:
    if scopes.position[variable] == WANTED:
        scopes.position[variable] = scopes.variable_at.size()
        scopes.variable_at.push_back(variable)
    return 0
