"""Several cases at once, in plain doubles.

Each node's value is divided by its value without evidence. So whatever has no indicator below it is 1 and drops
out, and the rest are sums of products, from 0 to 1, that cannot overflow.
"""

cimport cython
from libc.math cimport log10
from libc.stdint cimport uint8_t, uint32_t
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer
from kcomp.base._poll cimport Poller, tick
from kcomp.apps.networks._cases cimport Evaluator, log10_of, ratio
from kcomp.queries._nodes cimport AND, OR, Nodes, node_count
from kcomp.queries._numbers cimport Wide, Wides


cdef extern from *:
    "typedef double Lanes __attribute__((vector_size(64), aligned(8), may_alias));"
    ctypedef double Lanes


cpdef enum:
    LANES = 8

cdef enum:  # in place of a slot
    CONSTANT = -1
    INLINE = -2  # a product that is a term of one sum only

cdef double LEAST_TRUSTED = 1e-250  # above this, whatever underflowed on the way is far too small to matter
cdef double NEVER_ZERO = 1e-300

ctypedef struct Term:
    double share
    uint32_t end  # of its factors
    bint is_last  # in its sum


@cython.final
cdef class Program:
    """The first slots hold the indicators, and each later one a sum of terms. A term multiplies earlier slots."""

    cdef Evaluator evaluator
    cdef Buffer[Term] terms
    cdef Buffer[int] factors
    cdef int slots, root
    cdef double log10_total

    def __init__(self, Evaluator evaluator):
        cdef Poller poller = Poller("preparing the cases")
        cdef Wides numbers = evaluator.values({}, poller)
        cdef Nodes nodes = evaluator.nodes
        cdef vector[uint8_t] readers = vector[uint8_t](node_count(nodes), 0)  # 1 only for one reader, which is a sum
        cdef vector[int] slot = vector[int](node_count(nodes), CONSTANT)
        cdef int node, indicators = evaluator.first.back()
        cdef uint32_t i
        self.evaluator, self.slots, self.log10_total = evaluator, indicators, log10_of(numbers.values.back())
        self.terms.push_back(Term(0, 0, True))
        with nogil:
            for node in range(node_count(nodes)):
                for i in range(nodes.start[node], nodes.start[node + 1]):
                    readers[nodes.children[i]] = 1 + (nodes.kind[node] != OR or readers[nodes.children[i]] != 0)
            for node in range(node_count(nodes)):
                tick(poller, 8 + nodes.start[node + 1] - nodes.start[node])
                if numbers.values[node].mantissa == 0:
                    continue
                if nodes.kind[node] == AND:
                    slot[node] = self.product(nodes, node, slot.data(), readers[node] == 1)
                elif nodes.kind[node] == OR:
                    slot[node] = self.sum(nodes, node, slot.data(), numbers.values.data())
                elif not nodes.label[node] & 1 and nodes.label[node] >> 1 <= indicators:
                    slot[node] = (nodes.label[node] >> 1) - 1
        self.root = slot.back()

    cdef int add_factors(self, Nodes nodes, int node, const int* slot) except -1 nogil:
        cdef uint32_t i
        for i in range(nodes.start[node], nodes.start[node + 1]):
            if slot[nodes.children[i]] != CONSTANT:
                self.factors.push_back(slot[nodes.children[i]])
        return 0

    cdef int product(self, Nodes nodes, int node, const int* slot, bint inline) except -3 nogil:
        cdef size_t start = self.factors.size()
        self.add_factors(nodes, node, slot)
        cdef size_t count = self.factors.size() - start
        cdef int result = INLINE if count else CONSTANT
        if count > 1 and not inline:
            self.terms.push_back(Term(1, self.factors.size(), True))
            self.slots += 1
            return self.slots - 1
        if count == 1:
            result = self.factors.back()
        self.factors.truncate(start)
        return result

    cdef int sum(self, Nodes nodes, int node, const int* slot, Wide* values) except -3 nogil:
        cdef size_t start = self.terms.size(), factors = self.factors.size()
        cdef uint32_t i
        cdef int child
        for i in range(nodes.start[node], nodes.start[node + 1]):
            child = nodes.children[i]
            if slot[child] == INLINE:
                self.add_factors(nodes, child, slot)
            elif slot[child] != CONSTANT:
                self.factors.push_back(slot[child])
            if values[child].mantissa != 0:
                self.terms.push_back(Term(ratio(&values[child], &values[node]), self.factors.size(), False))
        if self.factors.size() == factors:
            self.terms.truncate(start)
            return CONSTANT
        self.terms.back().is_last = True
        self.slots += 1
        return self.slots - 1

    @property
    def bytes_needed(self):
        """By a `Workspace`."""
        return 2 * sizeof(Lanes) * self.slots


@cython.final
cdef class Workspace:
    """The values and flows of a program's slots. Not for two threads at once."""

    cdef Program program
    cdef vector[double] values, flows
    cdef Poller poller

    def __init__(self, Program program):
        self.program, self.poller = program, Poller("answering cases")
        self.poller.reserve(program.bytes_needed)
        self.values.resize(LANES * <size_t>program.slots)
        self.flows.resize(self.values.size())

    def marginals(self, list cases, vector[int] wanted, double done):
        """For at most `LANES` cases, what `Evaluator.marginals` gives, or None where only that can tell.

        `done` is the share of all cases that came before, or negative if that is not known.
        """
        cdef Evaluator evaluator = self.program.evaluator
        cdef int indicators = evaluator.first.back(), variable, state, indicator, lane
        cdef double value
        if self.program.root == CONSTANT or len(cases) > LANES:
            return [None] * len(cases)
        for indicator in range(LANES * indicators):
            self.values[indicator], self.flows[indicator] = 1, 0
        for lane, evidence in enumerate(cases):
            for variable, state in (<dict?>evidence).items():
                for indicator in range(evaluator.first.at(variable), evaluator.first.at(variable + 1)):
                    self.values[LANES * indicator + lane] = indicator == evaluator.first[variable] + state
        self.poller.done = done
        with nogil:
            self.pass_up(indicators)
            if not wanted.empty():
                self.pass_down()
        answers = []
        for lane in range(len(cases)):
            value = self.values[LANES * <size_t>self.program.root + lane]
            if value < LEAST_TRUSTED:
                answers.append(None)
            else:
                shares = evaluator.shares(&self.flows[lane], LANES, wanted)
                answers.append((self.program.log10_total + log10(value), shares))
        return answers

    cdef int pass_up(self, int slot) except -1 nogil:
        cdef Lanes* values = <Lanes*>self.values.data()
        cdef Lanes* flows = <Lanes*>self.flows.data()
        cdef const int* factors = self.program.factors.data()
        cdef Term* terms = self.program.terms.data()
        cdef Lanes zero = flows[0], total = zero, product
        cdef size_t term
        cdef uint32_t i
        for term in range(1, self.program.terms.size()):
            product = zero + terms[term].share
            for i in range(terms[term - 1].end, terms[term].end):
                product *= values[factors[i]]
            total += product
            if terms[term].is_last:
                values[slot] = total
                flows[slot] = total = zero
                slot += 1
                tick(self.poller, 8)
        flows[self.program.root] = zero + 1
        return 0

    cdef int pass_down(self) except -1 nogil:
        """A sum's flow is split among its terms by their values, and all of a term's goes to each factor."""
        cdef Lanes* values = <Lanes*>self.values.data()
        cdef Lanes* flows = <Lanes*>self.flows.data()
        cdef const int* factors = self.program.factors.data()
        cdef Term* terms = self.program.terms.data()
        cdef int slot = self.program.slots
        cdef Lanes rate = flows[0], flow
        cdef size_t term
        cdef uint32_t i
        for term in range(self.program.terms.size() - 1, 0, -1):
            if terms[term].is_last:
                slot -= 1
                rate = flows[slot] / (values[slot] + NEVER_ZERO)
                tick(self.poller, 8)
            flow = rate * terms[term].share
            for i in range(terms[term - 1].end, terms[term].end):
                flow *= values[factors[i]]
            for i in range(terms[term - 1].end, terms[term].end):
                flows[factors[i]] += flow
        return 0
