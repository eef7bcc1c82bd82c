"""Some functions of one table as a flat list of plain decisions, for passes over them all at once."""

cimport cython
from libc.math cimport INFINITY, exp, fabs, log1p
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick
from kcomp.obdd._function cimport Function
from kcomp.obdd._table cimport FALSE, TRUE, Edge, Table, high_of, level, low_of


cdef struct Chances:
    double holds
    double fails


@cython.final
cdef class PlainDiagram:
    """Nodes 0 and 1 are false and true, and each later one has earlier ones as its children.

    `order` has the table's variables from the top, and `roots` each function's node.
    """

    def __init__(self, functions):
        self.fill((<Function?>functions[0]).table, [(<Function?>function).root.edge for function in functions])

    cdef int fill(self, Table table, vector[Edge] roots) except -1:
        cdef vector[Edge] edges
        cdef Edge edge
        cdef size_t i
        self.poller = Poller("evaluating")
        with table.lock:
            self.order = list(table.variable_at)
            try:
                for edge in roots:
                    table.list_edges(edge, edges)
                table.number[FALSE], table.number[TRUE] = 0, 1
                self.poller.reserve(sizeof(Decision) * edges.size())
                self.nodes.assign(edges.size(), Decision(len(self.order), 0, 0))
                for i in range(2, edges.size()):
                    edge = edges[i]
                    self.nodes[i] = Decision(
                        level(table, edge), table.number[low_of(table, edge)], table.number[high_of(table, edge)]
                    )
                self.roots = [table.number[edge] for edge in roots]
            finally:
                table.unlist(edges)
        return 0

    def __len__(self):
        return self.nodes.size() - 2

    def __iter__(self):
        """Each decision's level, low child and high child."""
        cdef size_t i
        return iter([(self.nodes[i].level, self.nodes[i].low, self.nodes[i].high) for i in range(2, self.nodes.size())])

    def counts(self, variables):
        """Each root's models, over this many variables."""
        cdef list counts = [0, 1 << variables]
        cdef size_t i
        for i in range(2, self.nodes.size()):
            tick(self.poller, 20)
            counts.append((counts[self.nodes[i].low] + counts[self.nodes[i].high]) >> 1)
        return [counts[root] for root in self.roots]

    def chances(self, by_level):
        """From each variable's probabilities of being true and false, each root's. Neither is a difference."""
        cdef vector[Chances] values = passed_up(self, as_chances(by_level))
        return [(values[root].holds, values[root].fails) for root in self.roots]

    def logarithms(self, by_level):
        """From the logarithms of each variable's two probabilities, that of each root's probability."""
        cdef vector[Chances] given = as_chances(by_level)
        cdef vector[double] values = [-INFINITY, 0]
        cdef double high, low
        cdef size_t i
        for i in range(2, self.nodes.size()):
            tick(self.poller, 8)
            high = given[self.nodes[i].level].holds + values[self.nodes[i].high]
            low = given[self.nodes[i].level].fails + values[self.nodes[i].low]
            values.push_back(max(high, low) + (log1p(exp(-fabs(high - low))) if min(high, low) > -INFINITY else 0))
        return [values[root] for root in self.roots]

    def conditionals(self, by_level):
        """For each level: the first root's chances if its variable is true, those if it is false, and the gain.

        The gain is the difference of the two probabilities of true, summed node by node to keep its precision.
        """
        cdef vector[Chances] given = as_chances(by_level), values = passed_up(self, given)
        cdef int levels = given.size(), root = self.roots[0], i
        cdef vector[double] reach = vector[double](self.nodes.size()), gains = vector[double](levels)
        cdef vector[Chances] if_true = vector[Chances](levels), if_false = if_true
        cdef vector[Chances] skipping = vector[Chances](2 * levels)
        cdef Chances low, high, own
        cdef Decision node
        reach[root] = 1
        add_to_range(skipping, 0, self.nodes[root].level, 1, values[root])
        for i in range(root, 1, -1):
            node = self.nodes[i]
            low, high = values[node.low], values[node.high]
            tick(self.poller, 10)
            add(&if_true[node.level], reach[i], high)
            add(&if_false[node.level], reach[i], low)
            gains[node.level] += reach[i] * (high.holds - low.holds if low.holds < 0.5 else low.fails - high.fails)
            reach[node.high] += reach[i] * given[node.level].holds
            reach[node.low] += reach[i] * given[node.level].fails
            own = given[node.level]
            add_to_range(skipping, node.level + 1, self.nodes[node.high].level, reach[i] * own.holds, high)
            add_to_range(skipping, node.level + 1, self.nodes[node.low].level, reach[i] * own.fails, low)
        for i in range(2, 2 * levels):
            add(&skipping[i], 1, skipping[i // 2])
        for i in range(levels):
            add(&if_true[i], 1, skipping[levels + i])
            add(&if_false[i], 1, skipping[levels + i])
        return [
            ((if_true[i].holds, if_true[i].fails), (if_false[i].holds, if_false[i].fails), gains[i])
            for i in range(levels)
        ]


cdef PlainDiagram decisions_of(Table table, vector[Edge] roots):
    cdef PlainDiagram decisions = PlainDiagram.__new__(PlainDiagram)
    decisions.fill(table, roots)
    return decisions


cdef vector[Chances] as_chances(pairs) except *:
    cdef vector[Chances] chances
    for holds, fails in pairs:
        chances.push_back(Chances(holds, fails))
    return chances


cdef vector[Chances] passed_up(PlainDiagram decisions, const vector[Chances]& given) except *:
    cdef vector[Chances] values = vector[Chances](decisions.nodes.size())
    cdef Decision node
    cdef size_t i
    assert given.size() == <size_t>len(decisions.order)
    values[0].fails = values[1].holds = 1
    for i in range(2, values.size()):
        node = decisions.nodes[i]
        add(&values[i], given[node.level].holds, values[node.high])
        add(&values[i], given[node.level].fails, values[node.low])
    tick(decisions.poller, values.size())
    return values


cdef inline void add(Chances* total, double weight, Chances more) noexcept:
    total.holds += weight * more.holds
    total.fails += weight * more.fails


cdef inline void add_to_range(vector[Chances]& tree, int first, int stop, double weight, Chances more) noexcept:
    """In a segment tree, since prefix sums would cancel and leave noise where the sum is 0."""
    first += tree.size() // 2
    stop += tree.size() // 2
    while first < stop:
        if first & 1:
            add(&tree[first], weight, more)
        if stop & 1:
            add(&tree[stop - 1], weight, more)
        first, stop = (first + 1) // 2, stop // 2
