"""Checks that a circuit is decomposable and deterministic. Only what the root reaches counts."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint32_t
from libcpp.algorithm cimport binary_search, sort
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick
from kcomp.queries._nodes cimport AND, LITERAL, OR, Nodes, child_count, first_child, node_count
from kcomp.queries._numbers cimport Costs
from kcomp.queries._passes cimport pass_up
from kcomp.queries._scopes cimport Scopes


def find_shared_variable(Nodes nodes):
    """An AND whose children share a variable, and that variable; None if there is none."""
    cdef Scopes scopes = Scopes(nodes, None, Poller("checking the circuit"))
    cdef int node, shared = 0
    with nogil:
        for node in range(node_count(nodes)):
            if scopes.last_parent[node] >= 0:
                shared = scopes.compute(node)
                if shared:
                    break
                scopes.release_children(node)
    return (node, shared) if shared else None


def label_decisions(Nodes nodes):
    """Label each OR with the variable that its two children disagree on, or 0.

    Returns an OR whose children cannot be shown to conflict, or None. The circuit must be
    decomposable. Labels from a file are never trusted.
    """
    cdef Decisions decisions = Decisions(nodes)
    cdef int doubtful
    with nogil:
        doubtful = decisions.label_all()
    return doubtful - 1 if doubtful else None


@cython.final
cdef class Decisions:
    cdef Nodes nodes
    cdef Poller poller
    cdef Costs alive
    cdef vector[char] reachable, known
    cdef vector[int64_t] met  # by literal: the search and side that last found it
    cdef int64_t stamp
    cdef vector[int] sides[2]
    cdef vector[vector[int]] implied
    cdef vector[int] live, stack

    def __init__(self, Nodes nodes):
        self.nodes, self.poller = nodes, Poller("checking the circuit")
        self.alive = Costs(nodes.largest, {})
        self.met.assign(2 * nodes.largest + 2, 0)
        self.reachable.assign(node_count(nodes), False)

    cdef int label_all(self) except -1 nogil:
        cdef int node, doubtful = 0, variable
        cdef uint32_t i
        cdef size_t a, b
        pass_up(self.nodes, self.alive, True, self.poller)
        self.reachable[node_count(self.nodes) - 1] = True
        for node in range(node_count(self.nodes) - 1, -1, -1):
            if not self.reachable[node]:
                continue
            self.live.clear()
            for i in range(self.nodes.start[node], self.nodes.start[node + 1]):
                self.reachable[self.nodes.children[i]] = True
                if self.alive.values[self.nodes.children[i]] < INFINITY:
                    self.live.push_back(self.nodes.children[i])
            if self.nodes.kind[node] != OR:
                continue
            variable = 0
            for a in range(self.live.size()):
                for b in range(a):
                    variable = self.conflict(self.live[a], self.live[b]) if not doubtful else 0
                    doubtful = doubtful or (0 if variable else node + 1)
                if doubtful:
                    break
            self.nodes.label[node] = variable if self.live.size() == 2 else 0
        return doubtful

    cdef int conflict(self, int a, int b) except -1 nogil:
        """A variable that `a` and `b` imply with opposite signs, or 0.

        The literal nearly always lies just below, so both sides are searched breadth-first through
        ANDs, in turn. Only if that fails are the literals that ORs imply worked out.
        """
        cdef size_t at = 0
        cdef int side, node, lit
        cdef uint32_t i
        self.stamp += 2
        self.sides[0].assign(1, a)
        self.sides[1].assign(1, b)
        while at < self.sides[0].size() or at < self.sides[1].size():
            for side in range(2):
                if at >= self.sides[side].size():
                    continue
                node = self.sides[side][at]
                tick(self.poller, 2 + child_count(self.nodes, node))
                if self.nodes.kind[node] == LITERAL:
                    lit = self.nodes.label[node]
                    if self.met[lit ^ 1] == self.stamp + 1 - side:
                        return lit >> 1
                    self.met[lit] = self.stamp + side
                elif self.nodes.kind[node] == AND and self.sides[side].size() <= self.nodes.children.size():
                    for i in range(self.nodes.start[node], self.nodes.start[node + 1]):
                        self.sides[side].push_back(self.nodes.children[i])
            at += 1
        self.work_out(a)
        self.work_out(b)
        for lit in self.implied[a]:
            if binary_search(self.implied[b].begin(), self.implied[b].end(), lit ^ 1):
                return lit >> 1
        return 0

    cdef int work_out(self, int root) except -1 nogil:
        """Fill `implied` for a satisfiable node and those below it."""
        cdef int node, child, i
        cdef size_t mark
        if self.known.empty():
            self.known.assign(node_count(self.nodes), False)
            self.implied.resize(node_count(self.nodes))
        self.stack.assign(1, root)
        while not self.stack.empty():
            node, mark = self.stack.back(), self.stack.size()
            for i in range(0 if self.known[node] else child_count(self.nodes, node)):
                child = first_child(self.nodes, node)[i]
                if not self.known[child] and self.alive.values[child] < INFINITY:
                    self.stack.push_back(child)
            if self.stack.size() == mark:
                self.stack.pop_back()
                if not self.known[node]:
                    self.merge_children(node)
        return 0

    cdef int merge_children(self, int node) except -1 nogil:
        """An AND implies what any child does, and an OR what all its satisfiable children do."""
        cdef vector[int] lits
        cdef int i, child
        cdef size_t at, needed = 0
        if self.nodes.kind[node] == LITERAL:
            lits.push_back(self.nodes.label[node])
        for i in range(child_count(self.nodes, node)):
            child = first_child(self.nodes, node)[i]
            needed += self.known[child]
            lits.insert(lits.end(), self.implied[child].begin(), self.implied[child].end())
        tick(self.poller, 16 + 8 * lits.size())
        sort(lits.begin(), lits.end())
        needed = needed if self.nodes.kind[node] == OR else 1
        for at in range(needed - 1, lits.size()):
            if lits[at] == lits[at + 1 - needed]:
                self.implied[node].push_back(lits[at])
        self.known[node] = True
        return 0
