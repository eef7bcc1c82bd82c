"""Share the sets of children that many ANDs repeat. Pairs that end up saving nothing are put back."""

cimport cython
from libcpp.vector cimport vector

from kcomp.base._packing cimport unpack_into, viewed
from kcomp.base._poll cimport Poller, tick
from kcomp.ddnnf._pairing cimport MOST_CHUNKS, Grammar
from kcomp.queries._nodes cimport AND, LITERAL, OR, Nodes, child_count, node_count
from kcomp.queries._store cimport Store

cdef enum:
    MOST_ROUNDS = 40
    BYTES_PER_EDGE = 12
    LARGE = 1 << 19  # above this many edges, a round must gain more to be followed by another

EDGES_PER_THREAD = 100_000


def factor(Nodes nodes, int threads=1):
    """An equivalent circuit with no more edges. `nodes` is used up."""
    rounds = FactoringRounds(nodes)
    while rounds.next_round(threads):
        pass
    return rounds.circuit()


@cython.final
cdef class FactoringRounds:
    """`factor`, a round at a time. Meanwhile the nodes' children are the symbols of a grammar."""

    cdef Grammar grammar
    cdef int left

    def __init__(self, Nodes nodes):
        self.grammar, self.left = Grammar(nodes), MOST_ROUNDS

    def saved(self):
        return self.left, viewed(self.grammar.rules)

    @staticmethod
    def resumed(Nodes nodes, state):
        cdef FactoringRounds rounds = FactoringRounds(nodes)
        rounds.left = state[0]
        unpack_into(rounds.grammar.rules, state[1])
        return rounds

    def next_round(self, int threads):
        """Whether another is worth its time."""
        cdef size_t before = self.grammar.nodes.children.size()
        if self.left:
            self.grammar.pair_up(min(threads, <int>MOST_CHUNKS, 1 + before // EDGES_PER_THREAD))
            self.left -= 1
        if 100 * self.grammar.nodes.children.size() >= (96 if before > LARGE else 99) * before:
            self.left = 0
        return self.left > 0

    def circuit(self):
        cdef Factoring work = Factoring(self.grammar)
        self.grammar = None
        return work.rebuild()


def bytes_needed(Nodes nodes, int threads=1):
    cdef size_t bytes_per_node = 32 + 8 * min(threads, <int>MOST_CHUNKS)
    return BYTES_PER_EDGE * nodes.children.size() + bytes_per_node * node_count(nodes)


@cython.final
cdef class Factoring:
    """Makes the circuit of a grammar, and takes its rules."""

    cdef Nodes nodes
    cdef Store store
    cdef Poller poller
    cdef int originals
    cdef vector[int] rules, uses, number, pending

    def __init__(self, Grammar grammar):
        self.nodes, self.originals, self.poller = grammar.nodes, grammar.originals, Poller("shrinking the circuit")
        self.rules.swap(grammar.rules)

    cdef Nodes rebuild(self):
        """Two ways to one set of children give one node, as they do when a file is read."""
        cdef int node, symbol
        cdef size_t i
        self.store = Store(self.poller)
        self.uses.assign(self.originals + self.rules.size() // 2, 0)
        self.number.assign(self.uses.size(), -1)
        with nogil:
            for i in range(self.nodes.children.size()):
                self.uses[self.nodes.children[i]] += 1
            for symbol in self.rules:
                self.uses[symbol] += 1
            for node in range(self.originals):
                tick(self.poller, 4 + child_count(self.nodes, node))
                self.pending.clear()
                for i in range(self.nodes.start[node], self.nodes.start[node + 1]):
                    self.expand(self.nodes.children[i])
                self.number[node] = self.copy(node)
        return self.store.finish(self.number[self.originals - 1])

    cdef int copy(self, int node) except -1 nogil:
        """With `pending` as its children."""
        if self.nodes.kind[node] == LITERAL:
            return self.store.literal(self.nodes.label[node])
        if self.nodes.kind[node] == AND:
            return self.store.conjoin(self.pending.data(), self.pending.size())
        if node == self.originals - 1:  # it may be a bundle, whose children go by their places
            return self.store.nodes.add(OR, self.nodes.label[node], self.pending.data(), self.pending.size())
        return self.store.disjoin(self.nodes.label[node], self.pending.data(), self.pending.size())

    cdef int expand(self, int symbol) except -1 nogil:
        """Append a symbol to `pending`, or its parts if it is used once. Rules nest only once a round."""
        cdef int node
        if symbol >= self.originals and self.uses[symbol] == 1:
            self.expand(self.rules[2 * (symbol - self.originals)])
            return self.expand(self.rules[2 * (symbol - self.originals) + 1])
        node = self.emit(symbol)
        self.pending.push_back(node)
        return 0

    cdef int emit(self, int symbol) except -1 nogil:
        cdef size_t mark = self.pending.size()
        if self.number[symbol] < 0:
            self.expand(self.rules[2 * (symbol - self.originals)])
            self.expand(self.rules[2 * (symbol - self.originals) + 1])
            self.number[symbol] = self.store.conjoin(&self.pending[mark], self.pending.size() - mark)
            self.pending.resize(mark)
        return self.number[symbol]
