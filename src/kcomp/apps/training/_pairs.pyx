"""A circuit as gates of two inputs, so that a layer of them is one operation on two arrays."""

from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from kcomp.base._native cimport int_array
from kcomp.base._poll cimport Poller, tick
from kcomp.queries._nodes cimport AND, LITERAL, Nodes, child_count, first_child, node_count


def paired(Nodes nodes, int inputs):
    """Each gate's left slot, right slot and layer, and the root's slot. Odd layers are sums, and even ones products.

    Slot 0 is false, 1 is true, a literal's is its code, and the gates follow from `inputs`. A wide gate pairs
    its earliest children first, which keeps the layers few.
    """
    cdef Poller poller = Poller("making layers")
    cdef vector[int] slot = vector[int](node_count(nodes)), left, right, layer = vector[int](inputs, -1)
    cdef priority_queue[pair[int, int]] ready  # by negated layer
    cdef int node, i, child
    with nogil:
        for node in range(node_count(nodes)):
            tick(poller, 8 + 16 * child_count(nodes, node))
            if child_count(nodes, node) == 0:
                slot[node] = nodes.label[node] if nodes.kind[node] == LITERAL else nodes.kind[node] == AND
                continue
            for i in range(child_count(nodes, node)):
                child = slot[first_child(nodes, node)[i]]
                ready.push(pair[int, int](-layer[child], child))
            while ready.size() > 1:
                left.push_back(ready.top().second)
                ready.pop()
                right.push_back(ready.top().second)
                ready.pop()
                layer.push_back((layer[right.back()] + 2) // 2 * 2 + (nodes.kind[node] != AND))
                ready.push(pair[int, int](-layer.back(), layer.size() - 1))
            slot[node] = ready.top().second
            ready.pop()
    layers = int_array(layer.data() + inputs, left.size())
    return int_array(left.data(), left.size()), int_array(right.data(), left.size()), layers, slot.back()
