"""The OBDDs of modules, joined into one circuit."""

cimport cython
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.obdd._plain cimport Decision, PlainDiagram
from kcomp.queries._store cimport FALSE_NODE, TRUE_NODE, Store


# One pass over a module's diagram, with nodes of the circuit in place of its terminals.
cdef struct Copy:
    int module
    size_t start  # in `made`


def circuit_of(list diagrams, list orders, bint decisions):
    """The last diagram is the function. Its order has, by level, a variable or else minus 1 minus a module's place.

    With `decisions` every OR decides a variable, so a module is copied for each node that tests it.
    """
    return _Joiner(diagrams, orders, decisions).whole()


@cython.final
cdef class _Joiner:
    cdef Store store
    cdef list diagrams
    cdef vector[vector[int]] orders
    cdef vector[int] alone  # by twice a module's place: its node, and then its negation's, or -1
    cdef vector[int] made
    cdef vector[Copy] copies
    cdef bint decisions

    def __init__(self, list diagrams, list orders, bint decisions):
        self.store = Store(Poller("converting"))
        self.diagrams, self.orders, self.decisions = diagrams, orders, decisions
        self.alone.assign(2 * len(diagrams), -1)

    def whole(self):
        cdef int inner = -1  # the root of the copy that has just ended
        self.begin(len(self.diagrams) - 1, TRUE_NODE, FALSE_NODE)
        while not self.copies.empty():
            inner = self.proceed(self.diagrams[self.copies.back().module], inner)
        return self.store.finish(inner)

    cdef int begin(self, int module, int if_true, int if_false) except -1:
        self.copies.push_back(Copy(module, self.made.size()))
        self.made.push_back(if_false)
        self.made.push_back(if_true)
        return 0

    cdef int proceed(self, PlainDiagram diagram, int inner) except -2:
        """The root of the last copy, or -1 if that first needs a copy of an inner module."""
        cdef Copy copy = self.copies.back()
        cdef Decision node
        cdef int variable, low, high, root
        while self.made.size() - copy.start < diagram.nodes.size():
            node = diagram.nodes[self.made.size() - copy.start]
            variable = self.orders[copy.module][node.level]
            low, high = self.made[copy.start + node.low], self.made[copy.start + node.high]
            if variable > 0:
                high = self.store.both(self.store.literal(2 * variable), high)
                root = self.store.either(variable, high, self.store.both(self.store.literal(2 * variable + 1), low))
            else:
                root = self.by_module(-1 - variable, high, low, inner)
                if root < 0:
                    return -1
            self.made.push_back(root)
            inner = -1
        root = self.made[copy.start + <size_t>diagram.roots[0]]
        low, high = self.made[copy.start], self.made[copy.start + 1]
        if low + high == FALSE_NODE + TRUE_NODE:
            self.alone[2 * copy.module + (low == TRUE_NODE)] = root
        self.made.resize(copy.start)
        self.copies.pop_back()
        return root

    cdef int by_module(self, int module, int high, int low, int inner) except -2:
        """The node that tests a module, or -1 once a copy is begun for it."""
        if self.decisions and low != FALSE_NODE and high != FALSE_NODE:
            return inner if inner >= 0 else self.begin(module, high, low) - 1
        if high != FALSE_NODE and self.alone[2 * module] < 0:
            return self.begin(module, TRUE_NODE, FALSE_NODE) - 1
        if low != FALSE_NODE and self.alone[2 * module + 1] < 0:
            return self.begin(module, FALSE_NODE, TRUE_NODE) - 1
        high = high and self.store.both(self.alone[2 * module], high)
        return self.store.either(0, high, low and self.store.both(self.alone[2 * module + 1], low))
