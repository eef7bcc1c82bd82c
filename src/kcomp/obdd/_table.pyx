"""The unique table, the operation cache, and garbage collection.

Collection is mark and sweep, and runs only between operations, so the inner loops count no
references and need not protect their intermediate results.
"""

cimport cython
from libc.stdint cimport uint32_t
from libcpp cimport bool
from libcpp.vector cimport vector

from kcomp.base._native cimport int_array
from kcomp.base._poll cimport Poller, tick

from kcomp.base.errors import MemoryLimitError

cdef enum:
    FIRST_COLLECTION = 1 << 15
    MOST_NODES = (1 << 30) - 2


@cython.final
cdef class Table:
    """`size` counts nodes that are not free. The ring `roots` and `pinned` keep nodes alive."""

    def __cinit__(self):
        self.poller = Poller("building the diagram")
        self.roots = Root(TRUE, &self.roots, &self.roots)
        self.nodes.push_back(Node(0, TRUE, TRUE, 0))
        self.buckets.resize(1)
        self.counts.push_back(0)
        self.level_of.push_back(BOTTOM)
        self.memos.resize(1 << 10)
        self.collect_at = FIRST_COLLECTION

    @property
    def variables(self):
        return self.variable_at.size()

    def order(self):
        return int_array(self.variable_at.data(), self.variable_at.size())

    def declare(self, vector[int] order):
        """Add the next variables below the others. `order` is a permutation of their numbers."""
        cdef size_t total = self.variable_at.size() + order.size() + 1
        cdef int variable
        self.poller.reserve(72 * order.size())
        with self.lock:
            self.buckets.resize(total, vector[uint32_t](2, 0))
            self.counts.resize(total, 0)
            self.level_of.resize(total)
            for variable in order:
                self.level_of[variable] = self.variable_at.size()
                self.variable_at.push_back(variable)

    def collect_now(self):
        with self.lock:
            self.collect()

    def triples(self, Edge root):
        """The plain diagram as (variable, low, high), children first, and the root's place.

        Places 0 and 1 are false and true, and the triples follow.
        """
        cdef vector[Edge] edges
        cdef size_t i
        with self.lock:
            try:
                self.list_edges(root, edges)
                self.number[FALSE], self.number[TRUE] = 0, 1
                triples = [
                    (
                        self.nodes[edges[i] >> 1].variable,
                        self.number[low_of(self, edges[i])],
                        self.number[high_of(self, edges[i])],
                    )
                    for i in range(2, edges.size())
                ]
                return triples, self.number[root]
            finally:
                self.unlist(edges)

    cdef uint32_t insert(self, int variable, Edge low, Edge high) except 0 nogil:
        cdef uint32_t index = self.free
        assert not high & 1, "a high edge is plain"
        assert not find_node(self, variable, low, high), "a node is made once"
        if index:
            self.free = self.nodes[index].next
        else:
            index = self.nodes.size()
            if index >= MOST_NODES:
                with gil:
                    raise MemoryLimitError("a manager is limited to 2^30 nodes")
            self.nodes.extend(1)
        cdef uint32_t* head = bucket(self, variable, low, high)
        self.nodes[index] = Node(variable, low, high, head[0])
        head[0] = index
        self.counts[variable] += 1
        self.size += 1
        return index

    cdef int rehash(self, int variable) except -1 nogil:
        """Give a variable two buckets for each of its nodes."""
        cdef vector[uint32_t] old = vector[uint32_t](2 * self.counts[variable] + 2, 0)
        cdef uint32_t index, following
        cdef uint32_t* head
        old.swap(self.buckets[variable])
        for index in old:
            while index:
                following = self.nodes[index].next
                head = bucket(self, variable, self.nodes[index].low, self.nodes[index].high)
                self.nodes[index].next, head[0] = head[0], index
                index = following
        return 0

    cdef int grow_memos(self) except -1 nogil:
        """The hash takes its low bits, so copying the old half keeps every entry findable."""
        cdef size_t size = self.memos.size(), i
        self.poller.reserve(2 * size * sizeof(Memo))
        self.memos.resize(2 * size)
        for i in range(size):
            self.memos[size + i] = self.memos[i]
        return 0

    cdef int collect_if_due(self) except -1 nogil:
        return self.collect() if self.size > self.collect_at else 0

    cdef int add_roots(self, vector[Edge]& edges) except -1 nogil:
        """Append the edge of every live function."""
        cdef Root* root = self.roots.next
        while root != &self.roots:
            edges.push_back(root.edge)
            root = root.next
        return 0

    cdef int collect(self) except -1 nogil:
        cdef vector[bool] marked = vector[bool](self.nodes.size(), False)
        cdef vector[Edge] pending = self.pinned
        cdef uint32_t index
        cdef uint32_t* head
        cdef Node* node
        cdef size_t i
        self.add_roots(pending)
        marked[0] = True
        while not pending.empty():
            index = pending.back() >> 1
            pending.pop_back()
            while not marked[index]:
                marked[index] = True
                pending.push_back(self.nodes[index].low)
                index = self.nodes[index].high >> 1
        for i in range(self.buckets.size()):
            self.buckets[i].assign(self.buckets[i].size(), 0)
            self.counts[i] = 0
        self.free = self.size = 0
        for index in range(self.nodes.size() - 1, 0, -1):
            node = &self.nodes[index]
            head = bucket(self, node.variable, node.low, node.high) if marked[index] else &self.free
            node.next, head[0] = head[0], index
            if marked[index]:
                self.counts[node.variable] += 1
                self.size += 1
        self.memos.assign(self.memos.size(), Memo(0, 0, 0, 0))
        self.collect_at = max(2 * self.size + self.buckets.size() + FIRST_COLLECTION, self.nodes.size())
        return tick(self.poller, self.nodes.size())

    cdef int list_edges(self, Edge root, vector[Edge]& edges) except -1 nogil:
        """The nodes of the plain diagram, terminals first and parents after children. Those listed already stay.

        `number` gives each one's place until `unlist`, which must follow even on an error.
        """
        cdef vector[Edge] pending = vector[Edge](1, root)
        cdef Edge edge
        self.number.resize(2 * self.nodes.size(), -1)
        for edge in range(2 * edges.empty()):
            edges.push_back(edge)
            self.number[edge] = edge
        while not pending.empty():
            edge = pending.back()
            tick(self.poller, 4)
            if self.number[edge] >= 0:
                pending.pop_back()
            elif self.number[low_of(self, edge)] < 0:
                pending.push_back(low_of(self, edge))
            elif self.number[high_of(self, edge)] < 0:
                pending.push_back(high_of(self, edge))
            else:
                edges.push_back(edge)
                self.number[edge] = edges.size() - 1
        return 0

    cdef void unlist(self, vector[Edge]& edges) noexcept nogil:
        cdef Edge edge
        for edge in edges:
            self.number[edge] = -1
