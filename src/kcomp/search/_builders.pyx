"""What the search makes of its trace: a circuit, or only a count."""

cimport cython
from libc.stdint cimport int8_t, uint32_t
from libc.string cimport memcpy
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from kcomp.base._dyadic cimport Dyadic, Product, scaled
from kcomp.base._poll cimport Poller
from kcomp.search._cache cimport Span
from kcomp.search._ordered cimport OrderedFormula
from kcomp.queries._nodes cimport LITERAL, OR, Nodes, child_count, first_child, node_count
from kcomp.queries._store cimport FALSE_NODE, TRUE_NODE, Store
from kcomp.simplify._reduced cimport FALSE, SHOWN, TRUE, Reduced


cdef class Builder:
    """A stack of open conjunctions, one for each branch in progress.

    `close` and `clause` leave a component's value in `result`, as words that the cache can hold.
    """

    @property
    def nodes(self):
        """Those made so far, if it makes any."""
        return 0

    def saved(self):
        """What its values refer to, for `resume`."""

    def resume(self, state):
        pass

    cdef int share(self, Builder first) except -1:
        """Make values that mean the same to `first`, a builder for the same problem on another thread."""

    cdef void clear(self) noexcept:
        """Drop every open conjunction."""

    cdef int open(self) except -1 nogil:
        """Push an empty conjunction."""

    cdef int add_literals(self, vector[int]& lits, vector[int]& free) except -1 nogil:
        """Conjoin a branch's literals, and the variables that it leaves free."""

    cdef int add_result(self, Span result) except -1 nogil:
        """Conjoin a component's value."""

    cdef void discard(self) noexcept nogil:
        """Pop a conjunction that turned out to have no model."""

    cdef int close(self, int lit, bint both) except -1 nogil:
        """Pop the branch for `lit` and, if `both`, the one for its negation above it."""

    cdef int clause(self, vector[int]& lits) except -1 nogil:
        """The value of one clause over shown variables."""

    cdef list value_at(self, size_t depth):
        """The words of an open conjunction so far, counting from the outermost."""

    cdef size_t bytes_needed(self) noexcept nogil:
        """Memory that the cache must leave free."""
        return 0


@cython.final
cdef class CountBuilder(Builder):
    """Values are densities. As words: the limbs, then the negated exponent."""

    cdef vector[int8_t] shown
    cdef vector[Product] products  # never shrinks, so that limbs keep their memory
    cdef size_t depth
    cdef Dyadic number
    cdef vector[uint32_t] words

    def __init__(self, OrderedFormula problem):
        self.shown = problem.shown

    def take(self, int free_variables):
        """The count that a finished search has left."""
        return scaled(&self.products[0].total(), free_variables)

    cdef void clear(self) noexcept:
        self.depth = 0

    cdef int open(self) except -1 nogil:
        if self.depth == self.products.size():
            self.products.resize(self.depth + 1)
        self.products[self.depth].reset()
        self.depth += 1
        return 0

    cdef int add_literals(self, vector[int]& lits, vector[int]& free) except -1 nogil:
        cdef int lit, total = 0
        for lit in lits:
            total += self.shown[lit >> 1]
        self.products[self.depth - 1].scale(-total)
        return 0

    cdef int add_result(self, Span result) except -1 nogil:
        self.number.limbs.resize(result.size // 2)
        memcpy(self.number.limbs.data(), result.words, 4 * (result.size - 1))
        self.number.exponent = -<int>result.words[result.size - 1]
        self.products[self.depth - 1].multiply(self.number)
        return 0

    cdef void discard(self) noexcept nogil:
        self.depth -= 1

    cdef int close(self, int lit, bint both) except -1 nogil:
        assert self.depth > 1 + <size_t>both, "the outermost conjunction stays open"
        self.depth -= 1 + both
        self.number.swap(self.products[self.depth].total())
        if both:
            self.number.add(self.products[self.depth + 1].total())
        return self.publish()

    cdef int clause(self, vector[int]& lits) except -1 nogil:
        self.number.set_clause(lits.size())
        return self.publish()

    cdef list value_at(self, size_t depth):
        self.number = self.products[depth].total()
        self.publish()
        return self.words

    cdef int publish(self) except -1 nogil:
        cdef size_t size = 2 * self.number.limbs.size()
        self.words.resize(size + 1)
        memcpy(self.words.data(), self.number.limbs.data(), 4 * size)
        self.words[size] = -self.number.exponent
        self.result = Span(self.words.data(), size + 1)
        return 0


@cython.final
cdef class CircuitBuilder(Builder):
    """Values are lists of nodes to conjoin, so that what both branches share can move up and up.

    Simplification is undone here. A literal's node includes the literals merged into it, and a free
    variable with merged literals still needs a decision that ties them together.
    """

    cdef readonly Store store
    cdef bint lifting
    cdef vector[int] node_of_literal, node_of_free, name
    cdef vector[int] outside  # what simplification settled altogether
    cdef vector[int] items, conjuncts, rests
    cdef vector[size_t] starts

    def __init__(self, OrderedFormula problem, bint lifting):
        cdef Reduced source = problem.source
        cdef vector[int] next_merged = vector[int](source.variables + 1, 0)
        cdef int variable, lit
        cdef int[3] nodes
        self.store, self.lifting = Store(Poller("compiling")), lifting
        for variable in range(source.variables, 0, -1):
            lit = source.resolve(2 * variable)
            if source.role[variable] < SHOWN or lit >> 1 == variable:
                continue
            if lit <= FALSE:
                self.outside.push_back(self.store.literal(2 * source.original[variable] + (lit != TRUE)))
            else:
                next_merged[variable], next_merged[lit >> 1] = next_merged[lit >> 1], variable
        for variable in problem.outer:
            self.make_nodes(source, next_merged, variable, nodes)
            self.node_of_literal.push_back(nodes[0])
            self.node_of_literal.push_back(nodes[1])
            self.node_of_free.push_back(nodes[2])
            self.name.push_back(source.original[variable] * (source.role[variable] >= SHOWN))
        for variable in range(1, source.variables + 1):
            if not problem.inner[variable] and source.image[variable] == 2 * variable and next_merged[variable]:
                self.make_nodes(source, next_merged, variable, nodes)
                self.outside.push_back(nodes[2])

    cdef int make_nodes(self, Reduced source, vector[int]& next_merged, int variable, int* nodes) except -1:
        """The nodes for a variable being true, false and free."""
        cdef int sign, member
        nodes[0] = nodes[1] = nodes[2] = TRUE_NODE
        if variable == 0 or source.role[variable] < SHOWN:
            return 0
        for sign in range(2):
            self.rests.clear()
            member = variable
            while member:
                self.rests.push_back(
                    self.store.literal(2 * source.original[member] + (source.resolve(2 * member + sign) & 1))
                )
                member = next_merged[member]
            nodes[sign] = self.store.conjoin(self.rests.data(), self.rests.size())
        if next_merged[variable]:
            nodes[2] = self.store.either(source.original[variable], nodes[0], nodes[1])
        return 0

    @property
    def nodes(self):
        return node_count(self.store.nodes)

    def saved(self):
        return self.store.saved()

    def resume(self, state):
        self.store.resume(state)

    def take(self):
        """The node that a finished search has left."""
        return self.store.conjoin(self.items.data(), self.items.size())

    def whole(self):
        """As `take`, with what simplification settled."""
        self.items.insert(self.items.end(), self.outside.begin(), self.outside.end())
        return self.take()

    def bundle(self, vector[int] roots):
        """Several nodes as the children of one root, which stands for nothing. Ends the builder."""
        return self.store.finish(self.store.nodes.add(OR, 0, roots.data(), roots.size()))

    def decision(self, int variable, int high, int low):
        """Join the results under a variable's two literals, as a search that had decided it would."""
        return self.store.either(
            self.name[variable],
            self.store.both(self.node_of_literal[2 * variable], high),
            self.store.both(self.node_of_literal[2 * variable + 1], low),
        )

    def leaf(self, int variable):
        """The nodes for a variable being true, false and free."""
        return self.node_of_literal[2 * variable], self.node_of_literal[2 * variable + 1], self.node_of_free[variable]

    def tied(self):
        """The variables that others were merged into. No branch of an adopted circuit may leave one out."""
        return [variable for variable in range(self.name.size()) if self.node_of_free[variable] != TRUE_NODE]

    def adopt(self, Nodes nodes):
        """Copy a circuit over the problem's variables, and return its root here."""
        cdef vector[int] number = vector[int](node_count(nodes)), children
        cdef int node, i
        with nogil:
            for node in range(node_count(nodes)):
                children.clear()
                for i in range(child_count(nodes, node)):
                    children.push_back(number[first_child(nodes, node)[i]])
                if nodes.kind[node] == LITERAL:
                    number[node] = self.node_of_literal[nodes.label[node]]
                elif nodes.kind[node] == OR:
                    number[node] = self.store.disjoin(self.name[nodes.label[node]], children.data(), children.size())
                else:
                    number[node] = self.store.conjoin(children.data(), children.size())
        return number.back()

    def finish(self, root=None):
        """The whole circuit, around `root` or else what a finished search has left. Ends the builder."""
        if root is not None:
            self.items.assign(1, <int>root)
        return self.store.finish(self.whole())

    cdef int share(self, Builder first) except -1:
        """Both began by making the same nodes in the same order."""
        return self.store.share((<CircuitBuilder?>first).store)

    cdef void clear(self) noexcept:
        self.items.clear()
        self.starts.clear()

    cdef int open(self) except -1 nogil:
        self.starts.push_back(self.items.size())
        return 0

    cdef int add_literals(self, vector[int]& lits, vector[int]& free) except -1 nogil:
        cdef int item
        for item in lits:
            if self.node_of_literal[item] != TRUE_NODE:
                self.items.push_back(self.node_of_literal[item])
        for item in free:
            if self.node_of_free[item] != TRUE_NODE:
                self.items.push_back(self.node_of_free[item])
        return 0

    cdef int add_result(self, Span result) except -1 nogil:
        cdef size_t i
        for i in range(result.size):
            self.items.push_back(result.words[i])
        return 0

    cdef void discard(self) noexcept nogil:
        self.items.erase(self.items.begin() + self.starts.back(), self.items.end())
        self.starts.pop_back()

    cdef int close(self, int lit, bint both) except -1 nogil:
        cdef size_t middle = self.starts.back()
        self.starts.pop_back()
        cdef size_t begin = self.starts.back() if both else middle
        if both:
            self.starts.pop_back()
            self.decide(lit, begin, middle)
        else:
            self.conjuncts.assign(self.items.begin() + begin, self.items.end())
        self.items.resize(begin)
        self.result = Span(<uint32_t*>self.conjuncts.data(), self.conjuncts.size())
        return 0

    cdef int decide(self, int lit, size_t begin, size_t middle) except -1 nogil:
        """Set `conjuncts` to what the two branches share, and an OR of the rest."""
        cdef int* items = self.items.data()
        cdef size_t end = self.items.size(), i = begin, j = middle, first = begin, second = middle
        cdef int[2] branches
        sort(items + begin, items + middle)
        sort(items + middle, items + end)
        self.conjuncts.clear()
        while i < middle or j < end:
            if self.lifting and i < middle and j < end and items[i] == items[j]:
                self.conjuncts.push_back(items[i])
                i += 1
                j += 1
            elif j == end or (i < middle and items[i] <= items[j]):
                items[first] = items[i]
                first += 1
                i += 1
            else:
                items[second] = items[j]
                second += 1
                j += 1
        # A defined variable has no literal to tell its branches apart, but they share no model all the same.
        if first - begin > 1 or second - middle > 1 or not self.name[lit >> 1]:
            branches[lit & 1] = self.store.conjoin(items + begin, first - begin)
            branches[1 - (lit & 1)] = self.store.conjoin(items + middle, second - middle)
            self.conjuncts.push_back(self.store.disjoin(self.name[lit >> 1], branches, 2))
        elif self.node_of_free[lit >> 1] != TRUE_NODE:
            self.conjuncts.push_back(self.node_of_free[lit >> 1])
        return 0

    cdef int clause(self, vector[int]& lits) except -1 nogil:
        self.conjuncts.assign(1, self.chain(lits))
        self.result = Span(<uint32_t*>self.conjuncts.data(), 1)
        return 0

    cdef int chain(self, vector[int]& lits) except -1 nogil:
        """A clause as a chain of decisions, built from its end."""
        cdef int rest = FALSE_NODE, free = TRUE_NODE, lit, i
        cdef int[2] branches
        for i in range(lits.size() - 1, -1, -1):
            lit = lits[i]
            branches[lit & 1] = self.store.both(self.node_of_literal[lit], free)
            branches[1 - (lit & 1)] = self.store.both(self.node_of_literal[lit ^ 1], rest)
            rest = self.store.disjoin(self.name[lit >> 1], branches, 2)
            free = self.store.both(self.node_of_free[lit >> 1], free)
        return rest

    cdef list value_at(self, size_t depth):
        cdef size_t i, end = self.starts[depth + 1] if depth + 1 < self.starts.size() else self.items.size()
        return [self.items[i] for i in range(self.starts[depth], end)]

    cdef size_t bytes_needed(self) noexcept nogil:
        return self.store.bytes_needed()
