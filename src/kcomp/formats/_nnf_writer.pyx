"""Writing c2d's and d4's text formats."""

cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer, put_number, to_dimacs
from kcomp.base._poll cimport Poller, tick
from kcomp.queries._nodes cimport AND, LITERAL, OR, Nodes, child_count, node_count

cdef enum:
    CHUNK = 1 << 18


@cython.final
cdef class Lines:
    """Text, written out a chunk at a time."""

    cdef object file
    cdef Poller poller
    cdef Buffer[char] text

    def __init__(self, file):
        self.file, self.poller = file, Poller("writing")

    cdef inline char* begin(self, size_t numbers) except NULL nogil:
        """Room for a line of at most this many numbers."""
        tick(self.poller, 2 * numbers)
        return self.text.extend(12 * numbers + 4)

    cdef inline int end(self, char* at) except -1 nogil:
        at[0] = c'\n'
        self.text.truncate(at + 1 - self.text.data())
        return self.flush() if self.text.size() > CHUNK else 0

    cdef int flush(self) except -1 with gil:
        if self.text.size():
            self.file.write(self.text.data()[:self.text.size()])
        self.text.truncate(0)
        return 0


def write_c2d(Nodes nodes, int variables, file):
    cdef Lines lines = Lines(file)
    cdef int node
    cdef uint32_t i
    cdef char* at
    file.write(f"nnf {node_count(nodes)} {nodes.children.size()} {variables}\n".encode())
    with nogil:
        for node in range(node_count(nodes)):
            at = lines.begin(2 + child_count(nodes, node))
            at[0] = (<const char*>b"LAO")[nodes.kind[node]]
            if nodes.kind[node] == LITERAL:
                lines.end(put_number(at + 1, to_dimacs(nodes.label[node])))
                continue
            at = put_number(at + 1, nodes.label[node]) if nodes.kind[node] == OR else at + 1
            at = put_number(at, child_count(nodes, node))
            for i in range(nodes.start[node], nodes.start[node + 1]):
                at = put_number(at, nodes.children[i])
            lines.end(at)
        lines.flush()


def write_d4(Nodes nodes, file):
    cdef D4Writer writer = D4Writer(nodes, file)
    with nogil:
        writer.write()


def write_d4_gates(Nodes nodes, file):
    """Every gate as it is, which keeps the levels that show a circuit without decisions to be deterministic."""
    cdef D4Writer writer = D4Writer(nodes, file)
    with nogil:
        writer.write_gates()


@cython.final
cdef class D4Writer:
    """d4 has no literal nodes, and its readers look for a decision's literals on the two arcs.

    So an arc carries all the literals that its branch reaches through ANDs, and leads to true, to
    the one OR that the branch reaches, or to an AND of several.
    """

    cdef Nodes nodes
    cdef Lines lines
    cdef vector[int] number, conjunction, lits, ors, stack
    cdef int declared

    def __init__(self, Nodes nodes, file):
        self.nodes, self.lines = nodes, Lines(file)
        self.number.assign(node_count(nodes), 0)
        self.conjunction.assign(node_count(nodes), 0)

    cdef int write(self) except -1 nogil:
        cdef int node = node_count(self.nodes) - 1, root
        cdef uint32_t i
        if self.nodes.kind[node] == OR and not child_count(self.nodes, node):
            self.declare(c'f')
            return self.lines.flush()
        root = self.declare(c'o')
        self.declare(c't')
        for node in range(node_count(self.nodes)):
            if self.nodes.kind[node] == OR:
                self.number[node] = self.declare(c'o' if child_count(self.nodes, node) else c'f')
                for i in range(self.nodes.start[node], self.nodes.start[node + 1]):
                    self.branch(self.number[node], self.nodes.children[i])
        self.branch(root, node_count(self.nodes) - 1)
        return self.lines.flush()

    cdef int write_gates(self) except -1 nogil:
        cdef int node, child
        cdef uint32_t i
        self.declare(c'o')
        self.declare(c't')
        for node in range(node_count(self.nodes)):
            if self.nodes.kind[node] != LITERAL:
                self.number[node] = self.declare(c'o' if self.nodes.kind[node] == OR else c'a')
            for i in range(self.nodes.start[node], self.nodes.start[node + 1]):
                child = self.nodes.children[i]
                if self.nodes.kind[child] == LITERAL:
                    self.lits.assign(1, to_dimacs(self.nodes.label[child]))
                    self.arc(self.number[node], 2, 1)
                else:
                    self.arc(self.number[node], self.number[child], 0)
        self.arc(1, self.number.back(), 0)
        return self.lines.flush()

    cdef int declare(self, char kind) except -1 nogil:
        cdef char* at = self.lines.begin(2)
        self.declared += 1
        at[0] = kind
        self.lines.end(put_number(put_number(at + 1, self.declared), 0))
        return self.declared

    cdef int branch(self, int parent, int top) except -1 nogil:
        cdef int node
        cdef uint32_t i
        self.lits.clear()
        self.ors.clear()
        self.stack.assign(1, top)
        while not self.stack.empty():
            node = self.stack.back()
            self.stack.pop_back()
            if self.nodes.kind[node] == AND:
                for i in range(self.nodes.start[node], self.nodes.start[node + 1]):
                    self.stack.push_back(self.nodes.children[i])
            elif self.nodes.kind[node] == OR:
                self.ors.push_back(self.number[node])
            else:
                self.lits.push_back(to_dimacs(self.nodes.label[node]))
        if self.ors.size() < 2:
            return self.arc(parent, self.ors[0] if self.ors.size() else 2, self.lits.size())
        if not self.conjunction[top]:
            self.conjunction[top] = self.declare(c'a')
            for node in self.ors:
                self.arc(self.conjunction[top], node, 0)
        return self.arc(parent, self.conjunction[top], self.lits.size())

    cdef int arc(self, int parent, int child, size_t literals) except -1 nogil:
        cdef char* start = self.lines.begin(3 + literals)
        cdef char* at = put_number(start, parent)
        cdef size_t i
        for i in range(at - start - 1):  # the line must not start with a space
            start[i] = start[i + 1]
        at = put_number(at - 1, child)
        for i in range(literals):
            at = put_number(at, self.lits[i])
        return self.lines.end(put_number(at, 0))
