"""What the search takes from a dtree: an order of the variables, and how deep each lies."""

from libcpp.vector cimport vector

from kcomp.base._native cimport int_array
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses
from kcomp.dtree._tree cimport Layout, Tree

cdef enum:
    SMALL_PIECE = 256


def guide(Tree tree, Clauses clauses, bint balance, bint shallow=False):
    """The variables that occur, in group order, and for each variable its depth in cutsets.

    `shallow` balances further than speed asks, for readers that recurse on the circuit's depth.
    """
    cdef vector[int] parent = tree.parent
    cdef Layout layout = Layout(tree.parents(), clauses)
    if balance and tree.leaves:
        parent = balanced(tree, layout, shallow)
        layout = Layout(int_array(parent.data(), parent.size()), clauses)
    cdef vector[int] above = vector[int](parent.size(), 0), depth = vector[int](layout.top.size(), 0)
    cdef int node, variable
    for node in layout.preorder:
        if parent[node] >= 0:
            above[node] = above[parent[node]] + (layout.cutset_size[parent[node]] > 0)
    for variable in range(depth.size()):
        if layout.top[variable] >= 0:
            depth[variable] = above[layout.top[variable]]
    return layout.group_order(), int_array(depth.data(), depth.size())


def light_first_order(Tree tree, Clauses clauses):
    """The group order with the smaller child first, so that few cutsets are open at any point."""
    cdef Layout layout = Layout(tree.parents(), clauses)
    cdef vector[int] weight = layout.cutset_size, pending
    cdef int node, light, heavy
    for node in range(tree.leaves, tree.parent.size()):
        weight[node] += weight[tree.left[node]] + weight[tree.right[node]]
    layout.preorder.clear()
    pending.assign(tree.leaves > 0, tree.parent.size() - 1)
    while not pending.empty():
        node = pending.back()
        pending.pop_back()
        layout.preorder.push_back(node)
        if node >= tree.leaves:
            light, heavy = tree.left[node], tree.right[node]
            if weight[light] > weight[heavy]:
                light, heavy = heavy, light
            pending.push_back(heavy)
            pending.push_back(light)
    return layout.group_order()


cdef inline long longest_walk(int widest, bint shallow) noexcept:
    """The most variables in a piece that is walked from one end rather than split."""
    cdef long longest = min(2L << 2 * min(widest, 20), <long>SMALL_PIECE << min(widest, 20))
    return min(longest, SMALL_PIECE) if shallow and widest <= 12 else longest


cdef vector[int] balanced(Tree tree, Layout layout, bint shallow) except *:
    """New parents for the same nodes, with a centroid as the root.

    The root is free to choose: no cluster changes. Splitting a piece at its centroid again puts
    context on both its ends, which can triple the width, so that is done only where the piece is so
    long and narrow that walking down it would cost more. This keeps a chain at n log n.
    """
    cdef Poller poller = Poller("balancing a dtree")
    cdef int size = tree.parent.size(), entry, node, centre, widest, i, other
    cdef vector[int] parent = vector[int](size, -2), via = vector[int](size), weight = vector[int](size)
    cdef vector[int] pieces, piece
    pieces.push_back(size - 1)
    via[size - 1] = -1
    while not pieces.empty():
        entry = pieces.back()
        pieces.pop_back()
        piece.assign(1, entry)
        i = widest = 0
        while i < <int>piece.size():
            node = piece[i]
            i += 1
            weight[node] = layout.cutset_size[node]
            widest = max(widest, layout.cluster_size[node])
            for other in (tree.parent[node], tree.left[node], tree.right[node]):
                if other >= 0 and other != via[node] and parent[other] == -2:
                    via[other] = node
                    piece.push_back(other)
        tick(poller, 16 * piece.size())
        for i in range(piece.size() - 1, 0, -1):
            weight[via[piece[i]]] += weight[piece[i]]
        if via[entry] >= 0 and weight[entry] < longest_walk(widest, shallow):
            for node in piece:
                parent[node] = via[node]
            continue
        centre = entry
        for node in piece:
            if 2 * weight[node] > weight[entry] and weight[node] < weight[centre]:
                centre = node
        parent[centre] = via[entry]
        for other in (tree.parent[centre], tree.left[centre], tree.right[centre]):
            if other >= 0 and parent[other] == -2:
                via[other] = centre
                pieces.push_back(other)
    return parent
