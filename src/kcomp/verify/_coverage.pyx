"""Proving that a formula entails a decision circuit, given that the circuit entails the formula.

Walk the decisions from the root, and show that the formula and the path imply each literal on a branch.
A shared node is walked once. Take any model of the formula that satisfies the node's boundary clauses
without their context's literals. Overwrite it with the context: it is still a model, it follows the path
that was walked, and so it satisfies the node, whose variables have not changed. On any other path, it is
therefore enough that those shortened clauses hold.
"""

cimport cython
from libc.stdint cimport uint8_t, uint32_t
from libcpp.algorithm cimport find
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses
from kcomp.queries._nodes cimport AND, LITERAL, OR, Nodes, child_count, first_child, node_count
from kcomp.verify._context cimport Context, Mark, Part
from kcomp.verify._prover cimport Prover


class NotDecisionsError(Exception):
    """The circuit has an OR that is not a plain decision."""


# A branch being walked. It owns the parts from `mark.parts` up, and has dealt with those before `next`.
cdef struct Frame:
    int part  # the decision, or -1 at the root
    int lit
    bint in_second
    Mark mark
    size_t next


def covers(Nodes nodes, Clauses clauses, int variables, oracle):
    """If not, the oracle holds a model of the clauses that the circuit lacks. No node but the root may be false."""
    if nodes.node(node_count(nodes) - 1) == (OR, 0, []):
        return not oracle.solve()
    cdef Walk walk = Walk(nodes, clauses, variables, oracle)
    cdef bint holds
    with nogil:
        holds = walk.run()
    return holds


@cython.final
cdef class Walk:
    """A shared node's record is the context's literals in its boundary, then the boundary, each after its size."""

    cdef Poller poller
    cdef Nodes nodes
    cdef Clauses clauses
    cdef Prover prover
    cdef Context context
    cdef vector[uint8_t] arrivals  # by node: how often the walk comes to it, up to 2
    cdef vector[size_t] record_of  # by node: 0 until it is walked
    cdef Buffer[int] records
    cdef vector[Frame] frames
    cdef vector[int] literals, ors, pending, inside
    cdef vector[char] outside  # by literal: all false between calls
    cdef size_t walked, decisions

    def __init__(self, Nodes nodes, Clauses clauses, int variables, oracle):
        cdef int node, more
        cdef uint32_t i
        self.poller, self.nodes, self.clauses = Poller("verifying"), nodes, clauses
        self.prover = Prover(clauses, variables, oracle, self.poller)
        self.context = Context(nodes, clauses, variables, self.poller)
        self.poller.reserve(9 * <size_t>node_count(nodes))
        self.outside.assign(2 * variables + 2, False)
        self.record_of.assign(node_count(nodes), 0)
        self.records.push_back(0)
        self.arrivals.assign(node_count(nodes), 0)
        self.arrivals[node_count(nodes) - 1] = 1
        for node in range(node_count(nodes) - 1, -1, -1):
            more = self.arrivals[node] if nodes.kind[node] == AND else 1
            self.decisions += nodes.kind[node] == OR
            for i in range(nodes.start[node], nodes.start[node + 1]):
                self.arrivals[nodes.children[i]] = min(self.arrivals[nodes.children[i]] + more, 2)

    cdef int run(self) except -1 nogil:
        cdef Frame* frame
        cdef bint holds
        self.frames.push_back(Frame(-1, 0, True, self.context.mark(), 0))
        self.flatten(node_count(self.nodes) - 1)
        holds = self.check_branch()
        while holds:
            frame = &self.frames.back()
            if frame.next < self.context.parts.size():
                frame.next += 1
                if not self.record_of[self.context.parts[frame.next - 1].node]:
                    holds = self.enter(frame.next - 1)
            elif self.frames.size() == 1:
                break
            else:
                holds = self.leave_branch()
        return holds

    cdef int enter(self, int part) except -1 nogil:
        cdef int node = self.context.parts[part].node, lit = 2 * self.nodes.label[node]
        self.walked += 1
        self.poller.done = <double>self.walked / self.decisions
        self.context.set_cube(part, False)
        if self.arrivals[node] > 1:
            self.keep_record(self.context.parts[part])
        if child_count(self.nodes, node) != 2:
            with gil:
                raise NotDecisionsError
        self.flatten(first_child(self.nodes, node)[0])
        lit ^= not self.has_literal(lit)
        self.frames.push_back(Frame(part, lit, False, self.context.mark(), 0))
        return self.decide(lit)

    cdef int leave_branch(self) except -1 nogil:
        cdef Frame* frame = &self.frames.back()
        self.context.close(frame.mark)
        self.prover.undo()
        if frame.in_second:
            self.context.set_cube(frame.part, True)
            self.frames.pop_back()
            return True
        frame.in_second = True
        self.flatten(first_child(self.nodes, self.context.parts[frame.part].node)[1])
        return self.decide(frame.lit ^ 1)

    cdef inline bint has_literal(self, int lit) noexcept nogil:
        return find(self.literals.begin(), self.literals.end(), lit) != self.literals.end()

    cdef int decide(self, int lit) except -1 nogil:
        if not self.has_literal(lit):
            with gil:
                raise NotDecisionsError
        self.prover.decide(lit)
        return self.check_branch()

    cdef int flatten(self, int node) except -1 nogil:
        """Fill `literals` and `ors` with what a node conjoins."""
        cdef const int* children
        self.literals.clear()
        self.ors.clear()
        self.pending.assign(1, node)
        while not self.pending.empty():
            node = self.pending.back()
            self.pending.pop_back()
            tick(self.poller, 4)
            if self.nodes.kind[node] == LITERAL:
                self.literals.push_back(self.nodes.label[node])
            elif self.nodes.kind[node] == OR:
                self.ors.push_back(node)
            else:
                children = first_child(self.nodes, node)
                self.pending.insert(self.pending.end(), children, children + child_count(self.nodes, node))
        return 0

    cdef int check_branch(self) except -1 nogil:
        """Prove the flattened branch but for its new ORs, which are left as parts."""
        cdef int item
        cdef bint has_new = False
        for item in self.literals:
            if not self.prover.establish(item):
                return False
        for item in self.ors:
            if not self.record_of[item]:
                has_new = True
            elif not self.holds_again(&self.records[self.record_of[item]]):
                return False
        self.frames.back().next = self.context.parts.size()
        if has_new:
            self.context.open(self.frames.back().part, self.literals, self.ors)
        return True

    cdef int keep_record(self, Part part) except -1 nogil:
        cdef size_t at, start = self.records.size()
        cdef int i, lit, clause
        self.records.push_back(0)
        for at in range(part.boundary, part.boundary_end):
            clause = self.context.boundaries[at]
            for i in range(self.clauses.starts[clause], self.clauses.starts[clause + 1]):
                lit = self.clauses.lits[i]
                if self.context.value[lit] and not self.outside[lit]:
                    self.outside[lit] = True
                    self.records.push_back(lit)
        self.records[start] = self.records.size() - start - 1
        self.mark_outside(&self.records[start], False)
        self.records.push_back(part.boundary_end - part.boundary)
        self.records.append(self.context.boundaries.data() + part.boundary, part.boundary_end - part.boundary)
        self.record_of[part.node] = start
        return 0

    cdef void mark_outside(self, const int* record, bint mark) noexcept nogil:
        cdef int i
        for i in range(1, record[0] + 1):
            self.outside[record[i]] = mark

    cdef int holds_again(self, const int* record) except -1 nogil:
        """Mostly the same literals are false again, which shortens each clause as before."""
        cdef const int* boundary = record + record[0] + 1
        cdef int i = 1
        cdef bint holds = True
        tick(self.poller, 4 + record[0])
        while i <= record[0] and self.prover.value[record[i]] < 0:
            i += 1
        if i <= record[0]:
            self.mark_outside(record, True)
            for i in range(1, boundary[0] + 1):
                holds = holds and self.holds_shortened(boundary[i])
            self.mark_outside(record, False)
        return holds

    cdef int holds_shortened(self, int clause) except -1 nogil:
        cdef int i, lit
        cdef bint as_before = True
        self.inside.clear()
        tick(self.poller, 2 + self.clauses.starts[clause + 1] - self.clauses.starts[clause])
        for i in range(self.clauses.starts[clause], self.clauses.starts[clause + 1]):
            lit = self.clauses.lits[i]
            if self.outside[lit]:
                as_before = as_before and self.prover.value[lit] < 0
            else:
                self.inside.push_back(lit)
        return as_before or self.prover.implies(self.inside.data(), self.inside.size())
