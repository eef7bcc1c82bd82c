"""Operations that can be paused, for building along gates. Nothing else may use the table during a pause."""

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from kcomp.cnf._sums cimport SumDiagram, Test
from kcomp.obdd._apply cimport AND_TAG, CUBE_FLAG, OPEN, XOR_TAG, advance
from kcomp.obdd._function cimport Function
from kcomp.obdd._table cimport FALSE, TRUE, Edge, Table, level


@cython.final
cdef class Application:
    """One operation on `edges`, or with a `diagram` an if-then-else for each of its nodes."""

    cdef tuple operands  # which keeps them alive
    cdef SumDiagram diagram
    cdef vector[Edge] edges, made
    cdef size_t depth
    cdef bint has_begun

    def restart(self):
        """After something else has used the table."""
        self.has_begun = False

    def resume(self, int64_t steps):
        """The result, or None if it takes more steps."""
        cdef Function like = self.operands[0]
        cdef Table table = like.table
        cdef Edge result
        with table.lock:
            if not self.has_begun:
                table.collect_if_due()
                self.made, self.depth, self.has_begun = [FALSE, TRUE], 0, True
            if table.one_thread:
                with nogil:
                    result = self.run(table, table.poller.steps + steps)
            else:
                result = self.run(table, table.poller.steps + steps)
            return None if result == OPEN else like.sibling(result)

    cdef Edge run(self, Table table, int64_t until) except 0xFFFFFFFF nogil:
        cdef Test test
        cdef Edge result, low, high
        if self.diagram is None:
            return advance(table, self.edges[0], self.edges[1], self.edges[2], until, &self.depth)
        while self.made.size() < self.diagram.tests.size() + 2:
            test = self.diagram.tests[self.made.size() - 2]
            high, low = self.made[test.high], self.made[test.low]
            result = advance(table, self.edges[test.term], high, low, until, &self.depth)
            if result == OPEN:
                return OPEN
            self.made.push_back(result)
        return self.made[self.diagram.root]


cdef Application application(tuple operands):
    cdef Application own = Application.__new__(Application)
    own.operands = operands
    for function in operands:
        assert (<Function?>function).table is (<Function>operands[0]).table
        own.edges.push_back((<Function?>function).root.edge)
    return own


def conjoining(f, g, cube=None):
    """With the variables of the cube existential."""
    own = application((f, g) if cube is None else (f, g, cube))
    if cube is None:
        own.edges.push_back(AND_TAG)
    else:
        own.edges[2] |= CUBE_FLAG
    return own


def differing(f, g):
    own = application((f, g))
    own.edges.push_back(XOR_TAG)
    return own


def choosing(condition, then, otherwise):
    return application((condition, then, otherwise))


def summing(SumDiagram diagram not None, functions):
    """The diagram, with one of the functions in place of each term. There must be a term."""
    own = application(tuple(functions))
    own.diagram = diagram
    return own


def top_level(Function function not None):
    """The place of its root's variable in the order. A constant is below them all."""
    return level(function.table, function.root.edge)
