"""A reference to a family, which keeps its nodes from being collected."""

cimport cython
from libcpp.algorithm cimport sort, unique
from libcpp.vector cimport vector

from kcomp.base._poll cimport tick
from kcomp.obdd._function cimport Function
from kcomp.obdd._plain cimport decisions_of
from kcomp.obdd._table cimport Edge, Root, Table, high_of, low_of
from kcomp.zdd._rules cimport (
    ANY_SIZE, COVER, EMPTY, LEAST_MODELS, MONOTONE_MODELS, PRIMES, PRODUCT, ROOM, UNION, UNIT, UP_TO, WITHIN, Machine,
    element_of, literal_of,
)

cdef double MOST_PATHS = 1e70  # so that a product of four fits a double


@cython.no_gc_clear
@cython.final
cdef class Family:
    """While it lives, `root` is in the ring of its machine's table."""

    cdef Machine machine
    cdef Root root

    def __dealloc__(self):
        if self.root.next != NULL:
            self.root.previous.next, self.root.next.previous = self.root.next, self.root.previous

    @property
    def table(self):
        return self.machine.table

    @property
    def is_empty(self):
        return self.root.edge == EMPTY

    @property
    def is_unit(self):
        """Whether its only set is the empty one."""
        return self.root.edge == UNIT

    def declare(self, int total, order=()):
        """Make room for the variables up to `total`. The new ones go last, those in `order` first among them."""
        new = range(self.machine.table.variables // 2 + 1, total + 1)
        places = dict.fromkeys([*[variable for variable in order if variable in new], *new])
        self.machine.table.declare([element for variable in places for element in (2 * variable - 1, 2 * variable)])

    def apply(self, int operation, Family other=None):
        cdef Edge second = EMPTY if other is None else other.root.edge
        assert other is None or other.machine is self.machine, "both are of one machine"
        with self.machine.table.lock:
            if 2 * self.machine.table.size > self.machine.table.memos.size():  # collecting clears the cache
                self.machine.table.collect_if_due()
            return link(self.machine, self.machine.run(operation, self.root.edge, second))

    def of_sets(self, sets):
        """A family of this machine, over declared variables. Sets are joined in pairs, then fours, and so on."""
        cdef Table table = self.machine.table
        cdef vector[Edge] parts
        cdef vector[int] levels
        cdef Edge edge = EMPTY
        cdef size_t count = 0, i
        with table.lock:
            for literals in sets:
                levels.clear()
                for literal in literals:
                    levels.push_back(-table.level_of.at(element_of(literal)))
                sort(levels.begin(), levels.end())
                edge = UNIT
                for i in range(<size_t>(unique(levels.begin(), levels.end()) - levels.begin())):
                    edge = self.machine.node(table.variable_at[-levels[i]], EMPTY, edge)
                tick(table.poller, 100 + 16 * levels.size())
                count += 1
                i = count
                while i % 2 == 0:
                    edge, i = self.machine.run(UNION, edge, parts.back()), i // 2
                    parts.pop_back()
                parts.push_back(edge)
            edge = EMPTY
            for i in range(parts.size()):
                edge = self.machine.run(UNION, edge, parts[parts.size() - 1 - i])
            return link(self.machine, edge)

    def up_to(self, int size):
        """The sets with at most this many elements."""
        with self.machine.table.lock:
            return link(self.machine, self.machine.run(UP_TO, self.root.edge, size + 1))

    def distributed_within(self, Family other not None, int size):
        """The minimal unions of a set of each, with at most this many elements. All are minimal and positive."""
        return self.apply(WITHIN + ROOM * (size + 1), other)

    def substituted(self, Family other not None, list images):
        """Another machine's family of variables, with `images[v - 1]` in place of v: a variable or a family here.

        The images must keep the other's order, and share no variable.
        """
        cdef Table source = other.machine.table
        cdef vector[Edge] edges, made = [UNIT, EMPTY]
        cdef Edge low, high
        cdef size_t i
        with self.machine.table.lock:
            try:
                source.list_edges(other.root.edge, edges)
                for i in range(2, edges.size()):
                    image = images[literal_of(source.nodes[edges[i] >> 1].variable) - 1]
                    low = made[source.number[low_of(source, edges[i])]]
                    high = made[source.number[high_of(source, edges[i])]]
                    if isinstance(image, Family):
                        high = self.machine.run(PRODUCT, (<Family>image).root.edge, high)
                        made.push_back(self.machine.run(UNION, low, high))
                    else:
                        made.push_back(self.machine.node(element_of(image), low, high))
                return link(self.machine, made[source.number[other.root.edge]])
            finally:
                source.unlist(edges)

    def decisions(self):
        """Its nodes, where 0 and 1 are the empty family and that of the empty set, and the order has elements."""
        return decisions_of(self.machine.table, vector[Edge](1, self.root.edge))

    def cheapest_variable(self):
        """Taken as clauses: the one whose elimination adds the fewest, the highest of those, or 0 if there is none."""
        cdef Table table = self.machine.table
        cdef vector[Edge] edges
        cdef vector[double] holders = vector[double](table.level_of.size())
        cdef double growth, least = 0
        cdef int element, best = 0
        with table.lock:
            try:
                table.list_edges(self.root.edge, edges)
                count_holders(table, edges, holders)
            finally:
                table.unlist(edges)
        tick(table.poller, holders.size())
        for element in table.variable_at:
            if element & 1 and holders[element] + holders[element + 1]:
                growth = (holders[element] - 1) * (holders[element + 1] - 1)
                if not best or growth < least:
                    best, least = literal_of(element), growth
        return best

    def triples(self):
        """The nodes as (literal, low, high), children first, and the root's place.

        Places 0 and 1 are the empty family and that of the empty set, and the triples follow.
        """
        triples, root = self.machine.table.triples(self.root.edge)
        return [(literal_of(element), low, high) for element, low, high in triples], root


def new_family(int total=0, order=()):
    """An empty one, in a machine of its own."""
    family = link(Machine(), EMPTY)
    family.declare(total, order)
    return family


def terms_of(Function function not None, int operation):
    """The function's PRIMES or COVER, in a machine of its own."""
    assert operation in (PRIMES, COVER)
    cdef Family family = by_rule(function, operation, function.root.edge if operation == COVER else EMPTY)
    family.machine.table.collect()
    return family


def minimal_models(Function function not None, size, bint is_monotone):
    """The minimal sets of variables that make it true where all others are false, up to a size unless that is None."""
    return by_rule(function, MONOTONE_MODELS if is_monotone else LEAST_MODELS, ANY_SIZE if size is None else size + 1)


cdef Family by_rule(Function function, int operation, Edge second):
    cdef Family family = new_family(function.table.variables, function.table.order())
    cdef Machine machine = family.machine
    cdef Edge edge
    with function.table.lock:
        machine.functions = function.table
        edge = machine.run(operation, function.root.edge, second)
        machine.functions = None
    return link(machine, edge)


cdef int count_holders(Table table, vector[Edge]& edges, vector[double]& holders) except -1:
    """By element, about how many sets have it: the paths to each of its nodes, times those on from the high edge."""
    cdef vector[double] below = vector[double](edges.size()), above = below
    cdef int i, low, high
    below[table.number[UNIT]] = above[edges.size() - 1] = 1
    for i in range(2, <int>edges.size()):
        low, high = table.number[low_of(table, edges[i])], table.number[high_of(table, edges[i])]
        below[i] = min(below[low] + below[high], MOST_PATHS)
    for i in range(<int>edges.size() - 1, 1, -1):
        low, high = table.number[low_of(table, edges[i])], table.number[high_of(table, edges[i])]
        above[i] = min(above[i], MOST_PATHS)
        above[low] += above[i]
        above[high] += above[i]
        holders[table.nodes[edges[i] >> 1].variable] += above[i] * below[high]
    return 0


cdef Family link(Machine machine, Edge edge):
    cdef Family family = Family.__new__(Family)
    cdef Root* roots = &machine.table.roots
    family.machine, family.root = machine, Root(edge, roots, roots.next)
    roots.next.previous = &family.root
    roots.next = &family.root
    return family
