"""Building a circuit with equal nodes shared."""

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcmp
from libcpp.algorithm cimport is_sorted, sort
from libcpp.vector cimport vector

from kcomp.base._native cimport from_dimacs, mix
from kcomp.base._packing cimport packed
from kcomp.base._poll cimport Poller, tick
from kcomp.queries._nodes cimport AND, LITERAL, OR, Nodes, child_count, first_child, node_count

from kcomp.base.errors import KcompError


cdef extern from * nogil:
    void __builtin_prefetch(const void*)


cdef enum:
    LOOKAHEAD = 16  # nodes whose slots are on their way from memory


@cython.final
cdef class NodeTable:
    """A slot holds a node under its hash, so that probing and growing rarely touch the nodes."""

    def __init__(self):
        self.slots.assign(256, 0)

    cdef int put(self, uint64_t slot) except -1 nogil:
        if is_full(self):
            self.grow()
        link(self.slots, slot)
        self.entries += 1
        return 0

    cdef int grow(self) except -1 nogil:
        cdef vector[uint64_t] slots = vector[uint64_t](2 * self.slots.size(), 0)
        cdef uint64_t slot
        for slot in self.slots:
            if slot:
                link(slots, slot)
        self.slots.swap(slots)
        return 0


cdef inline bint is_full(NodeTable table) noexcept nogil:
    return 4 * table.entries >= 3 * table.slots.size()


cdef inline void link(vector[uint64_t]& slots, uint64_t slot) noexcept nogil:
    cdef size_t i = (slot >> 32) & (slots.size() - 1)
    while slots[i]:
        i = (i + 1) & (slots.size() - 1)
    slots[i] = slot


cdef inline uint64_t digest_of(Gate gate) noexcept nogil:
    cdef uint64_t digest = mix(gate.kind + 1, <uint64_t>gate.label << 2)
    cdef size_t i
    for i in range(gate.count):
        digest = mix(digest, gate.children[i])
    return digest >> 32


cdef inline bint is_gate(Nodes nodes, int node, Gate gate) noexcept nogil:
    return (
        nodes.kind[node] == gate.kind
        and nodes.label[node] == gate.label
        and <size_t>child_count(nodes, node) == gate.count
        and (gate.count == 0 or memcmp(first_child(nodes, node), gate.children, 4 * gate.count) == 0)
    )


cdef inline size_t node_bytes(Nodes nodes) noexcept nogil:
    return 9 * <size_t>node_count(nodes) + 4 * nodes.children.size()


@cython.final
cdef class Store:
    """Makes each node once. Constants fold away, and a node with one child is that child."""

    def __init__(self, Poller poller):
        self.poller = poller
        self.nodes, self.table = Nodes(), NodeTable()
        self.nodes.add(OR, 0, NULL, 0)
        self.nodes.add(AND, 0, NULL, 0)
        self.sharing = True

    cdef int forget(self, bint sharing) except -1 nogil:
        """Share no later node with an earlier one, and unless `sharing` none at all, for a builder that knows."""
        self.table.slots.assign(256, 0)
        self.table.entries, self.sharing = 0, sharing
        return 0

    cdef int share(self, Store first) except -1:
        """Become one thread's way into the nodes of `first`, which may be this store, but must have been shared first.

        Threads then wait for each other only to append a node or to compare one, and never hold a lock while they poll.
        """
        cdef uint64_t slot
        cdef int i
        self.nodes, self.table = first.nodes, first.table
        self.owned = [NodeTable() for _ in range(SHARDS)] if first is self else first.owned
        for i in range(SHARDS):
            self.shards[i] = <PyObject*>self.owned[i]
        for slot in self.table.slots:
            if slot:
                (<NodeTable>self.shards[slot >> (64 - SHARD_BITS)]).put(slot)
        vector[uint64_t]().swap(self.table.slots)
        return 0

    def saved(self):
        """The nodes so far, for `resume`. They are copied only if other threads may be adding more."""
        cdef Nodes nodes = self.nodes
        if self.owned is None:
            return nodes.saved()
        self.table.lock.acquire()
        try:
            return packed(nodes.start), packed(nodes.kind), packed(nodes.label), packed(nodes.children)
        finally:
            self.table.lock.release()

    def resume(self, state):
        """Make the nodes of a store that began with the same ones as this, under the same numbers."""
        cdef const uint32_t* start = <const uint32_t*><const char*><bytes?>state[0]
        cdef const char* kind = <bytes?>state[1]
        cdef const int* label = <const int*><const char*><bytes?>state[2]
        cdef const int* children = <const int*><const char*><bytes?>state[3]
        cdef int node, total = len(state[0]) // 4 - 1
        cdef size_t ahead
        cdef Gate gate
        with nogil:
            while self.owned is None and self.sharing and 3 * self.table.slots.size() <= 4 * <size_t>total:
                self.poller.reserve(16 * self.table.slots.size())
                self.table.grow()
            for node in range(node_count(self.nodes), total):
                if self.owned is None and node + LOOKAHEAD < total:
                    ahead = node + LOOKAHEAD
                    gate = Gate(kind[ahead], label[ahead], children + start[ahead], start[ahead + 1] - start[ahead])
                    __builtin_prefetch(&self.table.slots[digest_of(gate) & (self.table.slots.size() - 1)])
                self.intern(kind[node], label[node], children + start[node], start[node + 1] - start[node])
        if node_count(self.nodes) != total:
            raise KcompError("internal error: a checkpoint's circuit has a node twice")

    cdef int intern(self, int kind, int label, const int* children, size_t count) except -1 nogil:
        cdef uint64_t digest
        cdef Gate gate = Gate(kind, label, children, count)
        cdef size_t i
        cdef int node
        tick(self.poller, 8 + count)
        if not self.sharing:
            return self.nodes.add(kind, label, children, count)
        digest = digest_of(gate)
        if self.owned is not None:
            return self.intern_in(<NodeTable>self.shards[digest >> (32 - SHARD_BITS)], digest, gate)
        cdef const uint64_t* slots = self.table.slots.data()
        i = digest & (self.table.slots.size() - 1)
        while slots[i]:
            if slots[i] >> 32 == digest and is_gate(self.nodes, <uint32_t>slots[i], gate):
                return <uint32_t>slots[i]
            i = (i + 1) & (self.table.slots.size() - 1)
        if is_full(self.table):
            self.poller.reserve(16 * self.table.slots.size())
        node = self.nodes.add(kind, label, children, count)
        self.table.put(digest << 32 | node)
        return node

    cdef int intern_in(self, NodeTable shard, uint64_t digest, Gate gate) except -1 nogil:
        cdef size_t i
        cdef int node
        cdef bint is_equal
        shard.lock.acquire()
        try:
            i = digest & (shard.slots.size() - 1)
            while shard.slots[i]:
                if shard.slots[i] >> 32 == digest:
                    self.table.lock.acquire()
                    is_equal = is_gate(self.nodes, <uint32_t>shard.slots[i], gate)
                    self.table.lock.release()
                    if is_equal:
                        return <uint32_t>shard.slots[i]
                i = (i + 1) & (shard.slots.size() - 1)
            self.table.lock.acquire()
            try:
                node = self.nodes.add(gate.kind, gate.label, gate.children, gate.count)
                self.shared_bytes = node_bytes(self.nodes) + 8 * SHARDS * shard.slots.size()
            finally:
                self.table.lock.release()
            shard.put(digest << 32 | node)
            return node
        finally:
            shard.lock.release()

    cdef int literal(self, int lit) except -1 nogil:
        return self.intern(LITERAL, lit, NULL, 0)

    cdef int conjoin(self, const int* children, size_t count) except -1 nogil:
        cdef size_t i
        self.scratch.clear()
        for i in range(count):
            if children[i] == FALSE_NODE:
                return FALSE_NODE
            if children[i] != TRUE_NODE:
                self.scratch.push_back(children[i])
        if self.scratch.size() < 2:
            return TRUE_NODE if self.scratch.empty() else self.scratch[0]
        if not is_sorted(self.scratch.begin(), self.scratch.end()):
            sort(self.scratch.begin(), self.scratch.end())
        return self.intern(AND, 0, self.scratch.data(), self.scratch.size())

    cdef int disjoin(self, int variable, const int* children, size_t count) except -1 nogil:
        cdef size_t i
        self.scratch.clear()
        for i in range(count):
            if children[i] == TRUE_NODE:
                return TRUE_NODE
            if children[i] != FALSE_NODE:
                self.scratch.push_back(children[i])
        if self.scratch.size() < 2:
            return FALSE_NODE if self.scratch.empty() else self.scratch[0]
        return self.intern(OR, variable, self.scratch.data(), self.scratch.size())

    cdef int both(self, int a, int b) except -1 nogil:
        cdef int[2] pair = [a, b]
        return self.conjoin(pair, 2)

    cdef int either(self, int variable, int a, int b) except -1 nogil:
        cdef int[2] pair = [a, b]
        return self.disjoin(variable, pair, 2)

    cdef size_t bytes_needed(self) noexcept nogil:
        """With room for the table to grow."""
        return self.shared_bytes if self.owned is not None else node_bytes(self.nodes) + 24 * self.table.slots.size()

    cpdef int literal_node(self, int signed_literal) except -1:
        return self.literal(from_dimacs(signed_literal))

    def and_node(self, vector[int] children):
        return self.conjoin(children.data(), children.size())

    cpdef Nodes finish(self, int root):
        """The circuit under `root`. The store cannot be used afterwards."""
        self.table, self.owned = NodeTable(), None
        with nogil:
            self.nodes.keep_reachable(root, self.poller)
        return self.nodes


def constant(bint value):
    return Store(Poller("building")).finish(TRUE_NODE if value else FALSE_NODE)
