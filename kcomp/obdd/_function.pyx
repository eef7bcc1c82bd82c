"""A reference to a diagram, with the operators. Native, since programs call these in tight loops."""

cimport cython
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.obdd._apply cimport and_exists, choose, conjoin, differ
from kcomp.obdd._table cimport FALSE, TRUE, Edge, Root, Table, high_of, low_of, make

from kcomp.errors import UsageError
from kcomp.obdd.domains import merged

# An operator is its truth table: bit 2a + b is its value on (a, b).
cdef enum:
    XOR = 0b0110
    AND = 0b1000
    OR = 0b1110


@cython.no_gc_clear
cdef class Function:
    """`_own_domain` is that of the formula it came from, or None if it was built from variables."""

    def __init__(self):
        raise UsageError("an OBDD comes from compile_obdd, load, or an OBDDManager")

    def __dealloc__(self):
        if self.root.next != NULL:
            self.root.previous.next, self.root.next.previous = self.root.next, self.root.previous

    @classmethod
    def _true(cls, manager, Table table):
        return link(cls, manager, table, TRUE)

    cdef Function sibling(self, Edge edge):
        cdef Function result = link(type(self), self._manager, self._table, edge)
        result._own_domain = self._own_domain
        return result

    cdef Function combined(self, Function other, int operator):
        cdef Function result
        check_same_table(self, other)
        with self._table.lock:
            self._table.collect_if_due()
            result = self.sibling(apply(self._table, operator, self.root.edge, other.root.edge))
        if self._own_domain is not other._own_domain:
            result._own_domain = merged(self, other)
        return result

    def __and__(self, other):
        return self.combined(other, AND) if isinstance(other, Function) else NotImplemented

    def __or__(self, other):
        return self.combined(other, OR) if isinstance(other, Function) else NotImplemented

    def __xor__(self, other):
        return self.combined(other, XOR) if isinstance(other, Function) else NotImplemented

    def __invert__(self):
        return self.sibling(self.root.edge ^ 1)

    def __eq__(self, other):
        if not isinstance(other, Function):
            return NotImplemented
        check_same_table(self, other)
        return self.root.edge == (<Function>other).root.edge

    def __hash__(self):
        return hash((id(self._table), self.root.edge))

    def _apply(self, int operator, Function other not None):
        return self.combined(other, operator)

    def _choose(self, Function high not None, Function low not None):
        check_same_table(self, high)
        check_same_table(self, low)
        with self._table.lock:
            self._table.collect_if_due()
            return self.sibling(choose(self._table, self.root.edge, high.root.edge, low.root.edge))

    def _and_exists(self, Function other not None, vector[int] variables):
        check_same_table(self, other)
        with self._table.lock:
            self._table.collect_if_due()
            return self.sibling(
                and_exists(self._table, self.root.edge, other.root.edge, cube(self._table, variables))
            )

    def _cube(self, vector[int] literals):
        """The conjunction of literals, in this function's table."""
        with self._table.lock:
            return self.sibling(cube(self._table, literals))

    def _substitute(self, dict functions):
        """Replace variables by functions, all at once."""
        cdef Table table = self._table
        cdef vector[Edge] edges, results = [TRUE, FALSE]
        cdef Edge low, high, test
        cdef size_t i
        for function in functions.values():
            check_same_table(self, function)
        with table.lock:
            table.collect_if_due()
            try:
                table.list_edges(self.root.edge, edges)
                for i in range(2, edges.size()):
                    variable = table.nodes[edges[i] >> 1].variable
                    function = functions.get(variable)
                    test = make(table, variable, FALSE, TRUE) if function is None else (<Function>function).root.edge
                    low, high = low_of(table, edges[i]), high_of(table, edges[i])
                    results.push_back(choose(table, test, results[table.number[high]], results[table.number[low]]))
                return self.sibling(results[table.number[self.root.edge]])
            finally:
                table.unlist(edges)

    def _top(self):
        """The root's variable, or 0 for a constant."""
        return self._table.nodes[self.root.edge >> 1].variable

    def _cofactors(self):
        return self.sibling(low_of(self._table, self.root.edge)), self.sibling(high_of(self._table, self.root.edge))

    def _triples(self):
        """The plain diagram as (variable, low, high), children first, and the root's place.

        Places 0 and 1 are false and true, and the triples follow.
        """
        cdef Table table = self._table
        cdef vector[Edge] edges
        cdef size_t i
        with table.lock:
            try:
                table.list_edges(self.root.edge, edges)
                table.number[FALSE], table.number[TRUE] = 0, 1
                triples = [
                    (
                        table.nodes[edges[i] >> 1].variable,
                        table.number[low_of(table, edges[i])],
                        table.number[high_of(table, edges[i])],
                    )
                    for i in range(2, edges.size())
                ]
                return triples, table.number[self.root.edge]
            finally:
                table.unlist(edges)

    def _measure(self):
        """The number of plain decision nodes, and their variables."""
        cdef vector[Edge] edges
        cdef size_t i
        with self._table.lock:
            try:
                self._table.list_edges(self.root.edge, edges)
            finally:
                self._table.unlist(edges)
            return edges.size() - 2, {self._table.nodes[edges[i] >> 1].variable for i in range(2, edges.size())}


cdef Function link(type cls, manager, Table table, Edge edge):
    cdef Function function = cls.__new__(cls)
    function._manager, function._table = manager, table
    function.root = Root(edge, &table.roots, table.roots.next)
    table.roots.next.previous = &function.root
    table.roots.next = &function.root
    return function


cdef inline int check_same_table(Function a, Function b) except -1:
    if a._table is not b._table:
        raise UsageError("these OBDDs belong to different managers; compile or load with manager=, or use copy")
    return 0


cdef Edge apply(Table table, int operator, Edge f, Edge g) except 0xFFFFFFFF nogil:
    """With complement edges, all sixteen operators are a constant, an argument, an AND or an XOR."""
    cdef int row, negate
    for negate in range(2):
        for row in range(4):
            if operator == 1 << row:
                return conjoin(table, f ^ (row < 2), g ^ (row & 1 == 0)) ^ negate
        if operator == XOR:
            return differ(table, f, g) ^ negate
        if operator in (0b1100, 0b1010):
            return (f if operator == 0b1100 else g) ^ negate
        operator ^= 0b1111
    return TRUE if operator else FALSE


cdef Edge cube(Table table, vector[int]& literals) except 0xFFFFFFFF nogil:
    cdef vector[pair[int, int]] deepest_first
    cdef Edge result = TRUE
    cdef int literal, last = 0
    cdef size_t i
    for literal in literals:
        deepest_first.push_back(pair[int, int](-table.level_of[abs(literal)], literal))
    sort(deepest_first.begin(), deepest_first.end())
    for i in range(deepest_first.size()):
        literal = deepest_first[i].second
        if literal == -last:
            return FALSE
        if literal != last:
            result = make(table, literal, FALSE, result) if literal > 0 else make(table, -literal, result, FALSE)
        last = literal
    return result
