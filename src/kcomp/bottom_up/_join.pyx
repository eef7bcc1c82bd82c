"""The level above two subtrees: each pair of their states that can occur together, and the state that it makes."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from kcomp.base._column cimport ROWS, Column, no_rows, to_columns, to_rows
from kcomp.base._interner cimport Interner, bytes_of, row_of
from kcomp.base._native cimport Buffer
from kcomp.base._packing cimport unpack_into, viewed
from kcomp.base._poll cimport Poller, tick
from kcomp.bottom_up._closure cimport Closure
from kcomp.bottom_up._frontier cimport Crossing, Frontier, residue_of, witness_of
from kcomp.bottom_up._matching cimport Block, Matching, are_disjoint, row_at
from kcomp.bottom_up._pruning cimport Pruner
from kcomp.cnf._clauses cimport Clauses, clause_size
from kcomp.tdd._level cimport Level, Pair

cdef enum:
    DEAD = -1
    BATCH = 64  # pairs
    COLUMN_STEPS = 6  # to transpose one, and use it
    MOST_UNSETTLED = 1 << 16  # pairs


cdef struct Sides:
    int left  # a slice's bit in each child's witness, or -1 if that child has none of it
    int right


@cython.final
cdef class Side:
    """A child's states, with their bits moved to where the join wants them.

    A state's clashes are bits that the other side's state must not have. Its share is its part of a pair's outcome.
    """

    cdef Frontier frontier
    cdef vector[vector[int]] clash_bits, share_bits  # by bit of a state
    cdef Buffer[uint64_t] shares
    cdef vector[Column] columns
    cdef int witness_start, moved

    def __init__(self, Frontier frontier):
        self.frontier, self.witness_start = frontier, 64 * frontier.residue_words
        self.clash_bits.resize(self.witness_start + frontier.inner_example.size())
        self.share_bits.resize(self.clash_bits.size())

    cdef int move_some(self, Matching matching, int side, int share_words, int first_flipped) except -1 nogil:
        """The next 256 states. A share's bits from `first_flipped` on are set where a slice is not falsified."""
        cdef int count = min(<int>ROWS, self.frontier.count - self.moved), row, target
        cdef int words = self.frontier.residue_words + self.frontier.witness_words
        cdef uint64_t* rows[ROWS]
        cdef size_t index
        for row in range(ROWS):
            rows[row] = residue_of(self.frontier, self.moved + min(row, count - 1))
        self.columns.assign(64 * (words + matching.words + share_words), no_rows())
        cdef Column* state = self.columns.data()
        cdef Column* clashes = state + 64 * words
        cdef Column* share = clashes + 64 * matching.words
        to_columns(rows, words, state)
        for index in range(self.clash_bits.size()):
            for target in self.clash_bits[index]:
                clashes[target] = clashes[target] | state[index]
            for target in self.share_bits[index]:
                share[target] = share[target] | state[index]
        for target in range(first_flipped, 64 * share_words):
            share[target] = ~share[target]
        rows[0] = matching.rows[side].extend(count * <size_t>matching.stride)
        to_rows(clashes, matching.words, rows[0], matching.stride, count)
        to_rows(share, share_words, self.shares.extend(count * <size_t>share_words), share_words, count)
        for row in range(count):
            rows[0][row * <size_t>matching.stride + matching.words] = self.moved + row
        self.moved += count
        return tick(matching.poller, COLUMN_STEPS * self.columns.size())


@cython.final
cdef class Join:
    """Call `run` until it is true. Then `frontier` and `level` are the parent's.

    A pair's outcome is the OR of its two shares: a residue, then a bit for each clause that meets both sides and the
    rest of the formula, if either side satisfies it. Each distinct outcome is turned into a state once.
    """

    cdef readonly Frontier frontier
    cdef readonly Level level
    cdef Closure closure
    cdef Pruner pruner
    cdef Poller poller
    cdef Side left, right
    cdef Matching matching
    cdef Interner outcomes, residues
    cdef Buffer[int] state_of_outcome, state_of_residue
    cdef vector[Sides] slices  # by bit of a witness
    cdef vector[int] straddling  # the residue's bit for each of those clauses
    cdef vector[uint64_t] batch_outcomes, states
    cdef vector[Sides] batch  # pairs whose outcomes are still to be numbered
    cdef vector[Sides] unsettled  # the first pair of each outcome that has no state yet
    cdef vector[Column] columns
    cdef size_t settled_pairs, outcome_words
    cdef Block block
    cdef bint begun

    def __init__(self, Frontier left, Frontier right, Closure closure, Pruner pruner):
        self.frontier, self.level, self.pruner, self.poller = Frontier(), Level(), pruner, pruner.poller
        self.left, self.right, self.closure = Side(left), Side(right), closure
        self.frontier.first, self.frontier.last = left.first, right.last
        cdef vector[Sides] places
        cdef int clashes = self.clash_on_literals(self.merge_clauses(pruner.clauses, places))
        self.frontier.lay_out(pruner.clauses, self.poller)
        self.route(places)
        self.matching = Matching((clashes + 63) // 64, self.poller)
        self.outcomes = Interner(self.poller, self.outcome_words)
        self.residues = Interner(self.poller, self.frontier.residue_words)
        self.states.resize(ROWS * (self.frontier.residue_words + self.frontier.witness_words))

    cdef int merge_clauses(self, Clauses clauses, vector[Sides]& places) except -1:
        """List the parent's crossing clauses, with their places in the children's lists.

        A clause that ends here clashes where both sides falsify it. Gives the number of such bits.
        """
        cdef vector[Crossing]* ours = &self.left.frontier.crossing
        cdef vector[Crossing]* theirs = &self.right.frontier.crossing
        cdef size_t i = 0, j = 0
        cdef int clashes = 0
        cdef vector[int]* own_bits
        cdef Crossing both
        while i < ours.size() or j < theirs.size():
            if j == theirs.size() or (i < ours.size() and ours[0][i].clause < theirs[0][j].clause):
                self.frontier.crossing.push_back(ours[0][i])
                places.push_back(Sides(i, -1))
                i += 1
                continue
            if i == ours.size() or theirs[0][j].clause < ours[0][i].clause:
                self.frontier.crossing.push_back(theirs[0][j])
                places.push_back(Sides(-1, j))
                j += 1
                continue
            both = ours[0][i]
            assert both.end == theirs[0][j].begin, "variables are numbered along the vtree"
            both.end = theirs[0][j].end
            if both.end - both.begin < clause_size(clauses, both.clause):
                self.frontier.crossing.push_back(both)
                places.push_back(Sides(i, j))
            else:
                own_bits = &self.left.clash_bits[self.left.witness_start + both.inner]
                if own_bits.empty():  # clauses with one left slice share a bit
                    own_bits.push_back(clashes)
                    clashes += 1
                self.right.clash_bits[self.right.witness_start + theirs[0][j].inner].push_back(own_bits.back())
            i += 1
            j += 1
        return clashes

    cdef int clash_on_literals(self, int clashes) except -1:
        """Two states also clash if they need opposite values of a variable outside."""
        cdef int own, other
        for own in range(2 * self.left.frontier.boundary.size()):
            other = self.right.frontier.literal_bit(2 * self.left.frontier.boundary[own >> 1] + 1 - (own & 1))
            if other >= 0:
                self.left.clash_bits[own].push_back(clashes)
                self.right.clash_bits[other].push_back(clashes)
                clashes += 1
        return clashes

    cdef int route(self, vector[Sides]& places) except -1:
        """Say where each bit of a child's state goes in an outcome."""
        cdef Frontier left = self.left.frontier, right = self.right.frontier
        cdef int start = 64 * self.frontier.residue_words, index, target
        cdef size_t place
        cdef Side side
        cdef Crossing own
        for side in (self.left, self.right):
            for index in range(2 * side.frontier.boundary.size()):
                target = self.frontier.literal_bit(2 * side.frontier.boundary[index >> 1] + (index & 1))
                if target >= 0:
                    side.share_bits[index].push_back(target)
        for place in range(places.size()):
            if places[place].left >= 0 and places[place].right >= 0:
                target = start + self.straddling.size()
                index = self.left.witness_start + left.crossing[places[place].left].inner
                self.left.share_bits[index].push_back(target)
                index = self.right.witness_start + right.crossing[places[place].right].inner
                self.right.share_bits[index].push_back(target)
                self.straddling.push_back(self.frontier.crossing[place].outer)
                continue
            side = self.left if places[place].left >= 0 else self.right
            own = side.frontier.crossing[max(places[place].left, places[place].right)]
            if side.share_bits[own.outer].empty():
                side.share_bits[own.outer].push_back(self.frontier.crossing[place].outer)
        for index in self.frontier.inner_example:
            self.slices.push_back(Sides(-1, -1))
            if places[index].left >= 0:
                self.slices.back().left = left.crossing[places[index].left].inner
            if places[index].right >= 0:
                self.slices.back().right = right.crossing[places[index].right].inner
        self.outcome_words = (start + self.straddling.size() + 63) // 64
        self.batch_outcomes.resize(BATCH * self.outcome_words)
        return 0

    @property
    def bytes(self):
        """Of the join alone, without its children's states."""
        cdef size_t words = self.left.shares.size() + self.right.shares.size() + self.frontier.states.size()
        words += self.matching.rows[0].size() + self.matching.rows[1].size() + self.state_of_outcome.size()
        return 8 * words + bytes_of(self.outcomes) + bytes_of(self.residues) + sizeof(Pair) * self.level.pairs.size()

    @property
    def done(self):
        """The share of all pairs of states that has been tried or ruled out."""
        return self.matching.done / self.matching.total if self.begun else 0

    def run(self, int64_t steps):
        """Go on for about this many steps; true once the level is whole."""
        cdef int64_t stop = self.poller.steps + steps
        cdef bint finished
        self.settled_pairs = self.level.pairs.size()  # a count takes them away between calls
        with nogil:
            finished = self.move_states(self.left, 0, stop) and self.move_states(self.right, 1, stop)
            finished = finished and self.match(stop)
            self.number_batch()
            self.settle()
        self.level.width = self.frontier.count
        return finished

    def saved(self):
        """Between runs, pieces for a new join of the same children to `resume` from."""
        cdef Matching matching = self.matching
        yield self.begun, self.block, self.left.moved, self.right.moved, matching.done, matching.total
        yield viewed(self.left.shares), viewed(self.right.shares), viewed(matching.rows[0]), viewed(matching.rows[1])
        yield viewed(matching.blocks), viewed(self.state_of_outcome), viewed(self.state_of_residue)
        yield self.outcomes.saved()
        yield self.residues.saved()
        yield self.frontier.saved()
        yield viewed(self.level.pairs)

    def resume(self, pieces):
        cdef Matching matching = self.matching
        self.begun, self.block, self.left.moved, self.right.moved, matching.done, matching.total = next(pieces)
        rows = next(pieces)
        unpack_into(self.left.shares, rows[0])
        unpack_into(self.right.shares, rows[1])
        unpack_into(matching.rows[0], rows[2])
        unpack_into(matching.rows[1], rows[3])
        rows = next(pieces)
        unpack_into(matching.blocks, rows[0])
        unpack_into(self.state_of_outcome, rows[1])
        unpack_into(self.state_of_residue, rows[2])
        for own in (self.outcomes, self.residues, self.frontier):
            own.resume(next(pieces))
        unpack_into(self.level.pairs, next(pieces))
        self.level.width = self.frontier.count

    cdef int move_states(self, Side side, int index, int64_t stop) except -1 nogil:
        while side.moved < side.frontier.count:
            if self.poller.steps > stop:
                return False
            side.move_some(self.matching, index, self.outcome_words, 64 * self.frontier.residue_words)
        return True

    cdef int match(self, int64_t stop) except -1 nogil:
        cdef int place, words = self.matching.words, outer
        cdef uint64_t* row
        cdef uint64_t* other
        if not self.begun:
            self.begun = True
            self.matching.begin(self.left.frontier.count, self.right.frontier.count)
        while True:
            # The longer side is the outer loop, so that a turn can end soon.
            outer = self.block.end[1] - self.block.begin[1] > self.block.end[0] - self.block.begin[0]
            while self.block.begin[outer] < self.block.end[outer]:
                row = row_at(self.matching, outer, self.block.begin[outer])
                tick(self.poller, 1 + (self.block.end[1 - outer] - self.block.begin[1 - outer]) // 2)
                for place in range(self.block.begin[1 - outer], self.block.end[1 - outer]):
                    other = row_at(self.matching, 1 - outer, place)
                    if are_disjoint(row, other, words):
                        self.add_pair(other[words] if outer else row[words], row[words] if outer else other[words])
                self.block.begin[outer] += 1
                if self.poller.steps > stop:
                    return False
            if not self.matching.next_block(&self.block):
                return True

    cdef inline int add_pair(self, int left, int right) except -1 nogil:
        self.batch.push_back(Sides(left, right))
        return self.number_batch() if self.batch.size() == BATCH else 0

    cdef int number_batch(self) except -1 nogil:
        """Find the outcomes of the latest pairs."""
        cdef size_t word, number, words = self.outcome_words
        cdef uint64_t* outcome = self.batch_outcomes.data()
        cdef const uint64_t* ours
        cdef const uint64_t* theirs
        cdef Sides pair
        for pair in self.batch:
            ours, theirs = self.left.shares.data() + pair.left * words, self.right.shares.data() + pair.right * words
            for word in range(words):
                outcome[word] = ours[word] | theirs[word]
            outcome += words
        outcome = self.batch_outcomes.data()
        self.outcomes.fetch(outcome, words, self.batch.size())
        for pair in self.batch:
            number, outcome = self.outcomes.number(outcome, words), outcome + words
            self.level.pairs.push_back(Pair(pair.left, pair.right, number))
            if number == self.state_of_outcome.size() + self.unsettled.size():
                self.unsettled.push_back(pair)
            if self.unsettled.size() == ROWS or self.level.pairs.size() == self.settled_pairs + MOST_UNSETTLED:
                self.settle()
        self.batch.clear()
        return 0

    cdef int settle(self) except -1 nogil:
        """The latest pairs have outcomes for nodes. Give them their states, and drop the dead ones."""
        cdef size_t place
        cdef Pair pair
        if not self.unsettled.empty():
            self.make_states()
        for place in range(self.settled_pairs, self.level.pairs.size()):
            pair = self.level.pairs[place]
            pair.node = self.state_of_outcome[pair.node]
            self.level.pairs[self.settled_pairs] = pair
            self.settled_pairs += pair.node != DEAD
        self.level.pairs.truncate(self.settled_pairs)
        return 0

    cdef int make_states(self) except -1 nogil:
        cdef int count = self.unsettled.size(), row, words = self.frontier.residue_words
        cdef int stride = words + self.frontier.witness_words
        cdef uint64_t* state
        cdef size_t number
        self.make_residues()
        self.make_witnesses()
        self.pruner.filter(self.frontier, self.states.data(), count, self.closure.alive)
        self.residues.fetch(self.states.data(), stride, count)
        for row in range(count):
            if not self.pruner.alive.has(row):
                self.state_of_outcome.push_back(DEAD)
                continue
            state = self.states.data() + row * <size_t>stride
            number = self.residues.number(state, words)
            if number == self.state_of_residue.size():
                self.state_of_residue.push_back(DEAD)
                if self.pruner.may_have_model(self.frontier, state):
                    self.state_of_residue[number] = self.frontier.count
                    self.frontier.states.append(state, stride)
                    self.frontier.count += 1
            self.state_of_outcome.push_back(self.state_of_residue[number])
        self.unsettled.clear()
        return 0

    cdef int make_residues(self) except -1 nogil:
        """Write them into `states`."""
        cdef int count = self.unsettled.size(), row, words = self.frontier.residue_words
        cdef uint64_t* rows[ROWS]
        cdef size_t index
        cdef Column alive = no_rows()
        for row in range(ROWS):
            rows[row] = row_of(self.outcomes, self.state_of_outcome.size() + min(row, count - 1))
        for row in range(count):
            alive.put(row)
        self.columns.resize(64 * self.outcome_words)
        cdef Column* residue = self.columns.data()
        to_columns(rows, self.outcome_words, residue)
        for index in range(self.straddling.size()):
            residue[self.straddling[index]] = residue[self.straddling[index]] | ~residue[64 * words + index]
        self.closure.close(self.frontier, residue, alive)
        to_rows(residue, words, self.states.data(), words + self.frontier.witness_words, count)
        return tick(self.poller, 2 * COLUMN_STEPS * self.columns.size())

    cdef int make_witnesses(self) except -1 nogil:
        """Write them into `states`. A slice is false if both of its halves are."""
        cdef int count = self.unsettled.size(), row, words = self.frontier.witness_words
        cdef int left_words = self.left.frontier.witness_words, right_words = self.right.frontier.witness_words
        cdef uint64_t* rows[ROWS]
        cdef size_t index
        self.columns.assign(64 * (words + left_words + right_words), no_rows())
        cdef Column* witness = self.columns.data()
        cdef Column* left = witness + 64 * words
        cdef Column* right = left + 64 * left_words
        for row in range(ROWS):
            rows[row] = witness_of(self.left.frontier, self.unsettled[min(row, count - 1)].left)
        to_columns(rows, left_words, left)
        for row in range(ROWS):
            rows[row] = witness_of(self.right.frontier, self.unsettled[min(row, count - 1)].right)
        to_columns(rows, right_words, right)
        for index in range(self.slices.size()):
            witness[index] = ~no_rows()
            if self.slices[index].left >= 0:
                witness[index] = left[self.slices[index].left]
            if self.slices[index].right >= 0:
                witness[index] = witness[index] & right[self.slices[index].right]
        row = self.frontier.residue_words
        to_rows(witness, words, self.states.data() + row, row + words, count)
        return tick(self.poller, COLUMN_STEPS * self.columns.size())
