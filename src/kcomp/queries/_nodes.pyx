"""A circuit in flat arrays."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer, put_varint, to_dimacs
from kcomp.base._packing cimport unpack_into, viewed
from kcomp.base._poll cimport Poller, tick

from kcomp.base.errors import MemoryLimitError

cdef enum:
    CHUNK = 1 << 20


@cython.final
cdef class Nodes:
    """Children come before parents and the root is last. An empty AND is true, an empty OR false.

    No literal has a variable above `largest`.
    """

    def __cinit__(self):
        self.start.push_back(0)

    def __len__(self):
        return node_count(self)

    def saved(self):
        """The arrays as they lie in memory, for a checkpoint."""
        return viewed(self.start), viewed(self.kind), viewed(self.label), viewed(self.children), self.largest

    @staticmethod
    def resumed(state):
        cdef Nodes nodes = Nodes()
        unpack_into(nodes.start, state[0])
        unpack_into(nodes.kind, state[1])
        unpack_into(nodes.label, state[2])
        unpack_into(nodes.children, state[3])
        nodes.largest = state[4]
        return nodes

    def __reduce__(self):
        return decode, (b"".join(encode(self)), self.largest)

    @property
    def edges(self):
        return self.children.size()

    def support(self):
        """The variables that have a literal node."""
        cdef int node
        return {self.label[node] >> 1 for node in range(node_count(self)) if self.kind[node] == LITERAL}

    def node(self, int node):
        """The kind, the signed literal or decision variable, and the children."""
        if not 0 <= node < node_count(self):
            raise IndexError("node index out of range")
        label = to_dimacs(self.label[node]) if self.kind[node] == LITERAL else self.label[node]
        return self.kind[node], label, [self.children[i] for i in range(self.start[node], self.start[node + 1])]

    def buffers(self):
        """Copies of the arrays: 8-bit kinds, 32-bit literal codes, unsigned starts, and children."""
        cdef size_t size = node_count(self), edges = self.children.size()
        return (
            (<char*>self.kind.data())[:size],
            (<char*>self.label.data())[:4 * size],
            (<char*>self.start.data())[:4 * size + 4],
            (<char*>self.children.data())[:4 * edges] if edges else b"",
        )

    cdef int add(self, int kind, int label, const int* children, size_t count) except -1 nogil:
        if node_count(self) >= MAX_NODES or self.children.size() + count > 0x7FFFFFFF:
            with gil:
                raise MemoryLimitError("a circuit is limited to 2^30 nodes and 2^31 edges")
        assert all_below(children, count, node_count(self)), "children come before their parent"
        assert kind != LITERAL or (label >= 2 and count == 0), "a literal has a variable, and no children"
        if kind == LITERAL:
            self.largest = max(self.largest, label >> 1)
        self.kind.push_back(<uint8_t>kind)
        self.label.push_back(label)
        self.children.append(children, count)
        self.start.push_back(<uint32_t>self.children.size())
        return node_count(self) - 1

    cdef int keep_reachable(self, int root, Poller poller) except -1 nogil:
        """Drop, in place, what `root` cannot reach."""
        cdef vector[int] number = vector[int](root + 1, 0)
        cdef int node, kept = 0
        cdef uint32_t i, begin, end = 0, edges = 0
        number[root] = 1
        for node in range(root, -1, -1):
            if number[node]:
                tick(poller, child_count(self, node))
                for i in range(self.start[node], self.start[node + 1]):
                    number[self.children[i]] = 1
        for node in range(root + 1):
            begin, end = end, self.start[node + 1]
            if number[node]:
                tick(poller, end - begin)
                for i in range(begin, end):
                    self.children[edges] = number[self.children[i]]
                    edges += 1
                self.kind[kept], self.label[kept] = self.kind[node], self.label[node]
                self.start[kept + 1] = edges
                number[node] = kept
                kept += 1
        self.kind.truncate(kept)
        self.label.truncate(kept)
        self.start.truncate(kept + 1)
        self.children.truncate(edges)
        self.label.shrink_to_fit()
        self.start.shrink_to_fit()
        self.children.shrink_to_fit()
        return 0


cdef bint all_below(const int* numbers, size_t count, int bound) noexcept nogil:
    cdef size_t i
    for i in range(count):
        if not 0 <= numbers[i] < bound:
            return False
    return True


def encode(Nodes nodes):
    """The nodes as variable-length integers, a chunk at a time, for pickles and `.kc` files.

    A node is `4 * label + kind`, and for a gate its number of children and each one's distance back.
    """
    cdef Poller poller = Poller("writing")
    cdef int node = 0
    while node < node_count(nodes):
        chunk, node = encode_from(nodes, node, poller)
        yield chunk


cdef tuple encode_from(Nodes nodes, int node, Poller poller):
    cdef Buffer[uint8_t] out
    cdef uint8_t* at
    cdef uint32_t i
    with nogil:
        while node < node_count(nodes) and out.size() < CHUNK:
            tick(poller, 2 + child_count(nodes, node))
            at = out.extend(16 + 5 * <size_t>child_count(nodes, node))
            at = put_varint(at, 4 * <uint64_t>nodes.label[node] + nodes.kind[node])
            if nodes.kind[node] != LITERAL:
                at = put_varint(at, child_count(nodes, node))
                for i in range(nodes.start[node], nodes.start[node + 1]):
                    at = put_varint(at, node - nodes.children[i])
            out.truncate(at - out.data())
            node += 1
    return (<char*>out.data())[:out.size()], node


def decode(bytes data, uint64_t variables):
    """Raises ValueError unless the bytes are a circuit over at most `variables`."""
    cdef Poller poller = Poller("reading")
    cdef Nodes nodes = Nodes()
    cdef const uint8_t* at = data
    cdef const uint8_t* end = at + len(data)
    cdef vector[int] children
    cdef uint64_t head, count, distance
    cdef bint sound = at < end
    with nogil:
        while sound and at < end:
            head = take(&at, end)
            children.clear()
            if head & 3 == LITERAL:
                sound = 1 <= head >> 3 <= variables
            else:
                count = take(&at, end)
                sound = head == AND or (head & 3 == OR and head >> 2 <= variables)
                sound &= count <= <uint64_t>(end - at)
                while sound and children.size() < count:
                    distance = take(&at, end)
                    sound = 1 <= distance <= <uint64_t>node_count(nodes)
                    children.push_back(node_count(nodes) - distance)
            if sound:
                tick(poller, 4 + children.size())
                nodes.add(head & 3, head >> 2, children.data(), children.size())
    if not sound:
        raise ValueError(f"node {node_count(nodes)} is malformed")
    return nodes


cdef inline uint64_t take(const uint8_t** at, const uint8_t* end) noexcept nogil:
    """The next integer, or one too large for any use if the bytes run out."""
    cdef uint64_t number = 0, byte
    cdef int shift = 0
    while at[0] < end and shift <= 35:
        byte = at[0][0]
        at[0] += 1
        number |= (byte & 127) << shift
        if byte < 128:
            return number
        shift += 7
    return ~(<uint64_t>0)
