"""Improving a vtree by rotations, with simulated annealing (as Kalachev, Panteleev and Yung do for tensors, 2021)."""

cimport cython
from libc.math cimport exp2, log2, pow
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._native cimport count_bits, int_array, lowest_bit, next_random, next_uniform
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size
from kcomp.dtree._sampling cimport MOST_IN_MASK, Samples

cdef enum:
    FEW_VARIABLES = 6  # a side of a constraint that has more supplies its bit alone
    SIFTING = 5  # steps for each that single rotations get
    SLACK = 3  # a sift goes on until it has lost this many times the cost of the node that began it
    STATE_COST = 8  # in pairs
    FEW_BITS = 5  # below this, samples are not worth asking
    MOST_BITS = 900  # within a double

cdef double ONE_OUTSIDE_BITS = log2(3)  # a variable outside is forced true, forced false, or neither
cdef double SHARED = 0.4  # of the bits that a level's children have and it lacks, the share that its pairs lack too
cdef double FOCUS = 1e-3  # a node with less of the total cost is visited in one sweep of eight
# The weight of the flow beside the samples' estimate. It is greater where most samples are alone in their states.
cdef double FLOW_WEIGHT = 0.05, SATURATED_WEIGHT = 0.3, SATURATION_POWER = 8


cdef struct Rotation:
    int kept
    double bits
    double middle_cost
    double top_cost


cdef struct Cut:
    int scope
    uint64_t inside  # a mask of its variables in the subtree, or for a long scope their number


@cython.final
cdef class Annealer:
    """Nodes are numbered as in the postfix `steps`, and the root stays last.

    A subtree's `bits` estimate the logarithm of its states. Each constraint that it cuts carries a bit across, but
    a variable has only one bit to share among all of its constraints. So this is a flow from the variables inside,
    through the constraints, to those outside. `samples` correct it, since many variables move together.
    """

    cdef Clauses scopes
    cdef Poller poller
    cdef Samples samples
    cdef vector[int] left, right, parent, variable, leaf, degree, on_path
    cdef vector[Rotation] log
    cdef vector[vector[Cut]] former_cuts
    cdef int done, stamp, next_node
    cdef vector[vector[Cut]] cuts
    cdef vector[Cut] trial
    cdef vector[uint64_t] whole
    cdef vector[double] bits, cost
    cdef vector[float] inverse
    cdef uint64_t random
    cdef double total

    def __init__(self, vector[int] steps, Clauses scopes, uint64_t seed, Poller poller, Samples samples=None):
        cdef int size = steps.size(), node, scope, at
        cdef vector[int] stack
        self.leaf.resize(max(scopes.largest, max(list(steps), default=0)) + 1)
        self.parent.assign(size, -1)
        self.on_path.assign(size, 0)
        self.scopes, self.random, self.poller, self.variable, self.samples = scopes, seed, poller, steps, samples
        self.left.assign(size, -1)
        self.right.assign(size, -1)
        self.cuts.resize(size)
        self.bits.resize(size)
        self.cost.resize(size)
        self.degree.assign(scopes.largest + 1, 0)
        for node in range(size):
            self.leaf[steps[node]] = node
        for scope in range(clause_count(scopes)):
            size = clause_size(scopes, scope)
            self.whole.push_back(size if size > MOST_IN_MASK else (<uint64_t>1 << size) - 1)
            self.inverse.push_back(1.0 / (scope + 1))
            for at in range(size):
                node = self.leaf[clause_begin(scopes, scope)[at] >> 1]
                self.cuts[node].push_back(Cut(scope, <uint64_t>1 << at * (size <= MOST_IN_MASK)))
        for node in range(steps.size()):
            if not steps[node]:
                self.right[node], self.left[node] = stack.back(), stack[stack.size() - 2]
                self.parent[self.left[node]] = self.parent[self.right[node]] = node
                stack.resize(stack.size() - 2)
                self.merge(self.left[node], self.right[node])
                self.poller.reserve(sizeof(Cut) * self.trial.size())
                self.cuts[node] = self.trial
            stack.push_back(node)
            self.bits[node] = self.bits_across(self.cuts[node])
            if not steps[node]:
                self.cost[node] = cost_of(self.bits[self.left[node]], self.bits[self.right[node]], self.bits[node])
                self.total += self.cost[node]

    @property
    def log_cost(self):
        return log2(1 + self.total)

    def estimates(self):
        """The costs and the bits, by place in `steps()`."""
        order = self.postorder()
        return [self.cost[node] for node in order], [self.bits[node] for node in order]

    def steps(self):
        cdef vector[int] steps = [self.variable[node] for node in self.postorder()]
        return int_array(steps.data(), steps.size())

    cdef list postorder(self):
        cdef list order = [], stack = [self.left.size() - 1] * (self.left.size() > 0)
        cdef int node
        while stack:
            order.append(node := stack.pop())
            if self.left[node] >= 0:
                stack += (self.left[node], self.right[node])
        return order[::-1]

    def anneal(self, int64_t effort, double coldness):
        """For about `effort` steps. A rotation that multiplies the local cost by x is taken with odds x^-coldness."""
        cdef int64_t stop = self.poller.steps + effort, start, sifting = 0, rotating = 0
        cdef size_t node
        cdef double total, least
        with nogil:
            while self.poller.steps < stop:
                tick(self.poller, 1 + self.left.size())
                least = FOCUS * self.total
                for _ in range(self.left.size()):
                    node = self.next_node = (self.next_node + 1) % self.left.size()
                    if self.poller.steps > stop:
                        break
                    if self.left[node] >= 0 and (self.cost[node] > least or not next_random(&self.random) & 7):
                        start = self.poller.steps
                        if sifting < SIFTING * rotating:
                            self.sift(node)
                            sifting += self.poller.steps - start
                        else:
                            self.try_rotation(node, coldness)
                            rotating += self.poller.steps - start
                total = 0
                for node in range(self.left.size()):
                    total += self.cost[node]
                self.total = total

    cdef int try_rotation(self, int top, double coldness) except -1 nogil:
        cdef uint64_t draw = next_random(&self.random)
        cdef int middle = self.left[top]
        if self.left[middle] < 0 or (draw & 1 and self.left[self.right[top]] >= 0):
            middle = self.right[top]
        if self.left[middle] < 0:
            return 0
        cdef double before = self.cost[middle] + self.cost[top]
        cdef double ratio = 1 + self.rotate(<int>self.left[middle] if draw & 2 else <int>self.right[middle]) / before
        if ratio > 1 and next_uniform(&self.random) > exp2(-coldness * log2(ratio)):
            self.undo()
        self.done = 0
        return 0

    cdef int sift(self, int node) except -1 nogil:
        """Carry a small subtree across the node's cut, towards a variable of one of its constraints."""
        if self.cuts[node].empty():
            return 0
        cdef Cut cut = self.cuts[node][next_random(&self.random) % self.cuts[node].size()]
        cdef int size = clause_size(self.scopes, cut.scope), first = next_random(&self.random) % size, second
        for _ in range(8):
            second = (first + 1 + next_random(&self.random) % (size - 1)) % size
            if size > MOST_IN_MASK or (cut.inside >> first ^ cut.inside >> second) & 1:
                break
        cdef int moved = self.leaf[clause_begin(self.scopes, cut.scope)[first] >> 1]
        cdef int goal = self.leaf[clause_begin(self.scopes, cut.scope)[second] >> 1], other, above, best = 0
        cdef double change = 0, least = 0, scale = self.cost[node]
        self.stamp += 1
        while goal >= 0:
            self.on_path[goal], goal = self.stamp, self.parent[goal]
            tick(self.poller, 1)
        while next_random(&self.random) & 1 and self.on_path[self.parent[moved]] != self.stamp:
            moved = self.parent[moved]
        while change < least + SLACK * scale:
            above, other = self.parent[moved], self.sibling(moved)
            if self.on_path[other] == self.stamp:  # down
                if self.left[other] < 0:
                    break
                goal = self.left[other]
                change += self.rotate(goal if self.on_path[goal] == self.stamp else self.sibling(goal))
            elif self.on_path[self.sibling(above)] == self.stamp:  # across
                change += self.rotate(moved)
            else:  # up
                change += self.rotate(other)
            if change <= least:
                least, best = change, self.done
        while self.done > best:
            self.undo()
        self.done = 0
        return 0

    cdef inline int sibling(self, int node) noexcept nogil:
        return self.left[self.parent[node]] + self.right[self.parent[node]] - node

    cdef double rotate(self, int kept) except? -1 nogil:
        """((kept, raised), lowered) becomes ((kept, lowered), raised). Gives the change in cost."""
        cdef int middle = self.parent[kept], top = self.parent[middle]
        cdef int raised = self.sibling(kept), lowered = self.sibling(middle)
        self.merge(kept, lowered)
        cdef double bits = self.bits_across(self.trial)
        if self.done == <int>self.log.size():
            self.log.resize(self.done + 1)
            self.former_cuts.resize(self.done + 1)
        cdef double before = self.cost[middle] + self.cost[top]
        self.log[self.done] = Rotation(kept, self.bits[middle], self.cost[middle], self.cost[top])
        self.former_cuts[self.done].swap(self.cuts[middle])
        self.cuts[middle].swap(self.trial)
        self.relink(kept)
        self.bits[middle] = bits
        self.cost[middle] = cost_of(self.bits[kept], self.bits[lowered], bits)
        self.cost[top] = cost_of(bits, self.bits[raised], self.bits[top])
        self.done += 1
        return self.cost[middle] + self.cost[top] - before

    cdef void undo(self) noexcept nogil:
        self.done -= 1
        cdef Rotation last = self.log[self.done]
        cdef int middle = self.parent[last.kept]
        self.cuts[middle].swap(self.former_cuts[self.done])
        self.relink(last.kept)
        self.bits[middle], self.cost[middle] = last.bits, last.middle_cost
        self.cost[self.parent[middle]] = last.top_cost

    cdef void relink(self, int kept) noexcept nogil:
        cdef int middle = self.parent[kept], top = self.parent[middle]
        cdef int raised = self.sibling(kept), lowered = self.sibling(middle)
        self.left[middle], self.right[middle], self.left[top], self.right[top] = kept, lowered, middle, raised
        self.parent[lowered], self.parent[raised] = middle, top

    cdef int merge(self, int first, int second) except -1 nogil:
        """Set `trial` to the constraints that the two subtrees cut together."""
        self.trial.resize(self.cuts[first].size() + self.cuts[second].size())
        cdef Cut* a = self.cuts[first].data()
        cdef Cut* b = self.cuts[second].data()
        cdef Cut* a_end = a + self.cuts[first].size()
        cdef Cut* b_end = b + self.cuts[second].size()
        cdef Cut* out = self.trial.data()
        tick(self.poller, 40 + 5 * self.trial.size())
        while a < a_end or b < b_end:
            if b == b_end or (a < a_end and a.scope < b.scope):
                out[0], a = a[0], a + 1
            elif a == a_end or b.scope < a.scope:
                out[0], b = b[0], b + 1
            else:
                out[0], a, b = Cut(a.scope, a.inside + b.inside), a + 1, b + 1
            out += out.inside != self.whole[out.scope]
        self.trial.resize(out - self.trial.data())
        return 0

    cdef double bits_across(self, vector[Cut]& cuts) except -1 nogil:
        cdef double total = 0, flow
        cdef uint64_t outside
        cdef Cut cut
        self.count_degrees(cuts, 1)
        for cut in cuts:
            flow, outside = 1, self.whole[cut.scope] ^ cut.inside
            if clause_size(self.scopes, cut.scope) <= MOST_IN_MASK:
                flow = min(flow, self.supply(cut.scope, cut.inside))
                # Several variables outside limit nothing, as the inside can leave any function of them.
                if count_bits(outside) == 1:
                    flow = min(flow, ONE_OUTSIDE_BITS * self.supply(cut.scope, outside))
            total += flow
        self.count_degrees(cuts, -1)
        total = min(total, MOST_BITS)
        if self.samples is None or not self.samples.blocks or total < FEW_BITS:
            return total
        for cut in cuts:
            self.samples.add_cut(cut.scope, cut.inside)
        cdef double sampled = self.samples.take_bits()
        cdef double weight = FLOW_WEIGHT + SATURATED_WEIGHT * pow(self.samples.unseen, SATURATION_POWER)
        return sampled + weight * (total - sampled)

    cdef inline void count_degrees(self, vector[Cut]& cuts, int change) noexcept nogil:
        cdef Cut cut
        cdef uint64_t mask, outside
        cdef const int* scope
        for cut in cuts:
            if clause_size(self.scopes, cut.scope) <= MOST_IN_MASK:
                scope, outside = clause_begin(self.scopes, cut.scope), self.whole[cut.scope] ^ cut.inside
                mask = cut.inside * (count_bits(cut.inside) <= FEW_VARIABLES) | outside * (count_bits(outside) == 1)
                while mask:
                    self.degree[scope[lowest_bit(mask)] >> 1] += change
                    mask &= mask - 1

    cdef inline double supply(self, int scope, uint64_t mask) noexcept nogil:
        cdef const int* variables = clause_begin(self.scopes, scope)
        cdef double total = 0
        if count_bits(mask) > FEW_VARIABLES:
            return 1
        while mask:
            total += self.inverse[self.degree[variables[lowest_bit(mask)] >> 1] - 1]
            mask &= mask - 1
        return total


cdef inline double cost_of(double left, double right, double parent) noexcept nogil:
    """Of a level's pairs and states."""
    cdef double pairs = max(left, right, left + right - SHARED * max(0, left + right - parent))
    return exp2(min(pairs, MOST_BITS + 60)) + STATE_COST * exp2(parent)
