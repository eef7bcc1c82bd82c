"""A reference to a diagram, and its operations. Native, since programs call these in tight loops."""

cimport cython
from libc.stdint cimport INT64_MAX
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from kcomp.obdd._apply cimport AND_TAG, CUBE_FLAG, OPEN, XOR_TAG, advance, choose
from kcomp.obdd._reorder cimport has_grown, sift_if_grown
from kcomp.obdd._table cimport FALSE, TRUE, Edge, Root, Table, high_of, low_of, make

from kcomp.base.errors import UsageError
from kcomp.cnf.union import union

# An operator is its truth table: bit 2a + b is its value on (a, b).
cdef enum:
    XOR = 0b0110
    AND = 0b1000
    OR = 0b1110

cdef enum:
    STEPS_PER_LOOK = 1 << 14  # at the size of a table that reorders by itself


@cython.no_gc_clear
cdef class Function:
    """`own_domain` is that of the formula it came from, or None if it was built from variables.

    While it lives, `root` is in its table's ring, which keeps its nodes from being collected.
    """

    def __init__(self):
        raise UsageError("an OBDD comes from compile_obdd, load, or an OBDDManager")

    def __dealloc__(self):
        if self.root.next != NULL:
            self.root.previous.next, self.root.next.previous = self.root.next, self.root.previous

    cdef Function sibling(self, Edge edge):
        cdef Function result = link(type(self), self.space, self.table, edge)
        result.own_domain, result.has_theory = self.own_domain, self.has_theory
        return result

    cdef Function combined(self, Function other, int operator):
        cdef Function result
        check_same_table(self, other)
        with self.table.lock:
            tidy(self.table)
            result = self.sibling(apply(self.table, operator, self.root.edge, other.root.edge))
        if self.own_domain is not other.own_domain:
            result.own_domain = joint_domain(self, other)
        return self._within_theory(result, other) if self.has_theory or other.has_theory else result

    def __and__(self, other):
        return self.combined(other, AND) if isinstance(other, Function) else self._with_other(AND, other)

    def __or__(self, other):
        return self.combined(other, OR) if isinstance(other, Function) else self._with_other(OR, other)

    def __xor__(self, other):
        return self.combined(other, XOR) if isinstance(other, Function) else self._with_other(XOR, other)

    def __rand__(self, other):
        return self._with_other(AND, other)

    def __ror__(self, other):
        return self._with_other(OR, other)

    def __rxor__(self, other):
        return self._with_other(XOR, other)

    def __invert__(self):
        result = self.sibling(self.root.edge ^ 1)
        return self._within_theory(result) if self.has_theory else result

    def __eq__(self, other):
        if not isinstance(other, Function):
            return NotImplemented
        check_same_table(self, other)
        return self.root.edge == (<Function>other).root.edge

    def __hash__(self):
        return hash((id(self.table), self.root.edge))


def true_function(type cls, space, Table table):
    return link(cls, space, table, TRUE)


def space_of(Function f not None):
    return f.space


def own_domain(Function f not None):
    return f.own_domain


def over(Function f not None, domain):
    """The same function with another domain."""
    cdef Function twin = f.sibling(f.root.edge)
    twin.own_domain, twin.has_theory = domain, domain is not None and domain.has_theory
    return twin


def constant_like(Function f not None, bint value):
    """A constant in the table of `f`, with no domain of its own."""
    return link(type(f), f.space, f.table, TRUE if value else FALSE)


def joint_domain(*functions):
    """The domain of a function made from these. One built from variables adds only those that it uses."""
    cdef Function f
    domains = {}
    for f in functions:
        if f.own_domain is not None:
            domains[id(f.own_domain)] = f.own_domain
    if not domains:
        return None
    used = set()
    if not any([len(domain.counted) == f.table.variables for domain in domains.values()]):
        for f in functions:
            if f.own_domain is None:
                used |= measure(f)[1]
    return union(list(domains.values()), used, f.space.domain)


def apply_operator(Function f not None, int operator, Function other not None):
    return f.combined(other, operator)


def if_then_else(Function f not None, Function high not None, Function low not None):
    check_same_table(f, high)
    check_same_table(f, low)
    with f.table.lock:
        tidy(f.table)
        return f.sibling(perform(f.table, f.root.edge, high.root.edge, low.root.edge))


def quantified_product(Function f not None, Function other not None, vector[int] variables):
    cdef Edge edge
    check_same_table(f, other)
    with f.table.lock:
        tidy(f.table)
        quantified = f.sibling(cube(f.table, variables))
        edge = quantified.root.edge | CUBE_FLAG
        if f.table.one_thread:
            with nogil:
                edge = perform(f.table, f.root.edge, other.root.edge, edge)
        else:
            edge = perform(f.table, f.root.edge, other.root.edge, edge)
        return f.sibling(edge)


cdef inline int tidy(Table table) except -1 nogil:
    """Before an operation."""
    return sift_if_grown(table, False) if has_grown(table) else table.collect_if_due()


cdef Edge perform(Table table, Edge f, Edge g, Edge h) except 0xFFFFFFFF nogil:
    """One operation on live functions. A table that reorders by itself breaks off a large one, sifts and retries."""
    cdef size_t depth = 0, before = table.size
    cdef Edge result = OPEN
    while result == OPEN:
        if table.sift_at and table.size > before + table.sift_at:
            sift_if_grown(table, True)
            depth, before = 0, table.size
        result = advance(table, f, g, h, table.poller.steps + STEPS_PER_LOOK if table.sift_at else INT64_MAX, &depth)
    return result


def cube_of(Function f not None, vector[int] literals):
    """The conjunction of literals, in the table of `f`."""
    with f.table.lock:
        return f.sibling(cube(f.table, literals))


def substitute(Function f not None, dict functions):
    """Replace variables by functions, all at once."""
    cdef Table table = f.table
    cdef vector[Edge] edges, results = [TRUE, FALSE]
    cdef Edge low, high, test
    cdef size_t i
    for function in functions.values():
        check_same_table(f, function)
    with table.lock:
        tidy(table)
        try:
            table.list_edges(f.root.edge, edges)
            for i in range(2, edges.size()):
                variable = table.nodes[edges[i] >> 1].variable
                function = functions.get(variable)
                test = make(table, variable, FALSE, TRUE) if function is None else (<Function>function).root.edge
                low, high = low_of(table, edges[i]), high_of(table, edges[i])
                results.push_back(choose(table, test, results[table.number[high]], results[table.number[low]]))
            return f.sibling(results[table.number[f.root.edge]])
        finally:
            table.unlist(edges)


def top_variable(Function f not None):
    """The root's variable, or 0 for a constant."""
    return f.table.nodes[f.root.edge >> 1].variable


def cofactors(Function f not None):
    return f.sibling(low_of(f.table, f.root.edge)), f.sibling(high_of(f.table, f.root.edge))


def triples_of(Function f not None):
    """As `Table.triples`."""
    return f.table.triples(f.root.edge)


def measure(Function f not None):
    """The number of plain decision nodes, and their variables."""
    cdef vector[Edge] edges
    cdef size_t i
    with f.table.lock:
        try:
            f.table.list_edges(f.root.edge, edges)
        finally:
            f.table.unlist(edges)
        return edges.size() - 2, {f.table.nodes[edges[i] >> 1].variable for i in range(2, edges.size())}


def shared_size(Function f not None):
    """The nodes with complement edges, the terminal among them."""
    cdef vector[Edge] edges
    cdef Edge edge
    cdef size_t size = 0
    with f.table.lock:
        try:
            f.table.list_edges(f.root.edge, edges)
            for edge in edges:
                size += not edge & 1 or f.table.number[edge ^ 1] < 0
            return size
        finally:
            f.table.unlist(edges)


def edge_of(Function f not None):
    return f.root.edge


cdef Function link(type cls, space, Table table, Edge edge):
    cdef Function function = cls.__new__(cls)
    function.space, function.table = space, table
    function.root = Root(edge, &table.roots, table.roots.next)
    table.roots.next.previous = &function.root
    table.roots.next = &function.root
    return function


cdef inline int check_same_table(Function a, Function b) except -1:
    if a.table is not b.table:
        raise UsageError("these OBDDs belong to different managers; compile or load with manager=, or use copy")
    return 0


cdef Edge apply(Table table, int operator, Edge f, Edge g) except 0xFFFFFFFF nogil:
    """With complement edges, all sixteen operators are a constant, an argument, an AND or an XOR."""
    cdef int row, negate
    for negate in range(2):
        for row in range(4):
            if operator == 1 << row:
                return perform(table, f ^ (row < 2), g ^ (row & 1 == 0), AND_TAG) ^ negate
        if operator == XOR:
            return perform(table, f, g, XOR_TAG) ^ negate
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
