"""The nodes of a `.kc` file, as variable-length integers.

A node is `4 * label + kind`, and for a gate its number of children and each one's distance back.
"""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from kcomp._native cimport Buffer, put_varint
from kcomp._poll cimport Poller, tick
from kcomp.ddnnf._nodes cimport AND, LITERAL, OR, Nodes, child_count, node_count

cdef enum:
    CHUNK = 1 << 20


def encode(Nodes nodes):
    """The bytes, a chunk at a time."""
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
