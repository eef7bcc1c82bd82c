"""Models one at a time: all of them in turn, or at random."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int8_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport next_uniform
from kcomp.queries._nodes cimport AND, LITERAL, Nodes, child_count, first_child, node_count
from kcomp.queries._numbers cimport Costs, Wides

from kcomp.base.limits import reserve_for_each

cdef enum:
    OPEN = -1


# A cell of a list of nodes still to expand. Lists share their tails, so a choice saves one index.
cdef struct Pending:
    int node
    int next

cdef struct Choice:
    int node
    int child
    int pending
    size_t cells
    size_t assigned


cdef class PartialModel:
    """Signs by variable, read out as lists that share their integer objects."""

    cdef Nodes nodes
    cdef vector[int] variables, assigned
    cdef vector[int8_t] sign
    cdef list literals

    def __init__(self, Nodes nodes, vector[int] variables, assume):
        cdef int variable
        reserve_for_each(range(variables.size()))
        self.nodes, self.variables = nodes, variables
        self.sign.assign(max(nodes.largest, variables.back() if variables.size() else 0) + 1, OPEN)
        self.literals = [literal for variable in variables for literal in (variable, -variable)]
        for literal in assume:
            self.sign[abs(literal)] = literal < 0

    cdef inline int put(self, int lit) except -1:
        if self.sign[lit >> 1] == OPEN:
            self.sign[lit >> 1] = lit & 1
            self.assigned.push_back(lit >> 1)
        return 0

    cdef void undo(self, size_t size) noexcept:
        while self.assigned.size() > size:
            self.sign[self.assigned.back()] = OPEN
            self.assigned.pop_back()

    cdef list read(self):
        cdef size_t i
        return [
            self.literals[2 * i + self.sign[self.variables[i]]]
            for i in range(self.variables.size())
            if self.sign[self.variables[i]] != OPEN
        ]


@cython.final
cdef class Enumerator(PartialModel):
    """Disjoint cubes, or with `total` their completions. `alive` tells which nodes have a model.

    No step leads to a dead end, so the delay is linear in the size of a model.
    """

    cdef Costs alive
    cdef bint total, started
    cdef vector[Pending] cells
    cdef vector[Choice] choices
    cdef size_t cube_size

    def __init__(self, Nodes nodes, variables, assume, Costs alive, bint total):
        PartialModel.__init__(self, nodes, variables, assume)
        self.alive, self.total = alive, total

    def __iter__(self):
        return self

    def __next__(self):
        cdef int variable, root = node_count(self.nodes) - 1
        if self.next_completion():
            return self.read()
        if not self.started and self.alive.values[root] < INFINITY:
            self.started = True
            self.descend(root, -1)
        elif not self.next_cube():
            self.undo(0)
            raise StopIteration
        self.cube_size = self.assigned.size()
        if self.total:
            for variable in self.variables:
                self.put(2 * variable + 1)
        return self.read()

    cdef bint next_completion(self) noexcept:
        """Count in binary over the free variables."""
        cdef size_t at = self.assigned.size()
        while at > self.cube_size:
            at -= 1
            self.sign[self.assigned[at]] ^= 1
            if self.sign[self.assigned[at]] == 0:
                return True
        return False

    cdef int next_cube(self) except -1:
        cdef Choice* choice
        while not self.choices.empty():
            choice = &self.choices.back()
            choice.child = self.live_child(choice.node, choice.child + 1)
            if choice.child < child_count(self.nodes, choice.node):
                self.undo(choice.assigned)
                self.cells.resize(choice.cells)
                self.descend(first_child(self.nodes, choice.node)[choice.child], choice.pending)
                return True
            self.choices.pop_back()
        return False

    cdef int live_child(self, int node, int child) noexcept:
        cdef const int* children = first_child(self.nodes, node)
        while child < child_count(self.nodes, node) and self.alive.values[children[child]] == INFINITY:
            child += 1
        return child

    cdef int descend(self, int node, int pending) except -1:
        """Expand `node` and then the pending list, taking the first live child of each OR."""
        cdef int i
        while True:
            if self.nodes.kind[node] == LITERAL:
                self.put(self.nodes.label[node])
            elif self.nodes.kind[node] == AND:
                for i in range(child_count(self.nodes, node) - 1, -1, -1):
                    self.cells.push_back(Pending(first_child(self.nodes, node)[i], pending))
                    pending = self.cells.size() - 1
            else:
                i = self.live_child(node, 0)
                assert i < child_count(self.nodes, node), "a live OR has a live child"
                self.choices.push_back(Choice(node, i, pending, self.cells.size(), self.assigned.size()))
                node = first_child(self.nodes, node)[i]
                continue
            if pending < 0:
                return 0
            node, pending = self.cells[pending].node, self.cells[pending].next


@cython.final
cdef class Sampler(PartialModel):
    """Draws models in proportion to their weight. `mass` holds every node's value, the root's above 0."""

    cdef Wides mass
    cdef uint64_t random
    cdef vector[double] chance  # of each variable being true where it is free
    cdef vector[int] stack

    def __init__(self, Nodes nodes, variables, Wides mass, weights, uint64_t seed):
        PartialModel.__init__(self, nodes, variables, ())
        self.mass, self.random = mass, seed
        self.chance = [weights.get(variable, 0.5) for variable in variables]

    def draw(self):
        cdef int node, i
        cdef size_t at
        self.undo(0)
        self.stack.assign(1, node_count(self.nodes) - 1)
        while not self.stack.empty():
            node = self.stack.back()
            self.stack.pop_back()
            if self.nodes.kind[node] == LITERAL:
                self.put(self.nodes.label[node])
            elif self.nodes.kind[node] == AND:
                for i in range(child_count(self.nodes, node)):
                    self.stack.push_back(first_child(self.nodes, node)[i])
            else:
                self.stack.push_back(self.pick(node))
        for at in range(self.variables.size()):
            if self.sign[self.variables[at]] == OPEN:
                self.put(2 * self.variables[at] + (next_uniform(&self.random) >= self.chance[at]))
        return self.read()

    cdef int pick(self, int node) noexcept:
        """Rounding may leave some of the draw over, which goes to the last child that has any mass."""
        cdef double left = next_uniform(&self.random)
        cdef int i, child, chosen = 0
        for i in range(child_count(self.nodes, node)):
            child = first_child(self.nodes, node)[i]
            if self.mass.values[child].mantissa > 0:
                chosen = child
                left -= self.mass.values[child].over(self.mass.values[node])
                if left < 0:
                    break
        return chosen
