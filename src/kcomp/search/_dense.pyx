"""The exhaustive search for small formulas on which learning gains little.

It keeps no model and learns nothing, so a decision costs a few passes over bit sets, and a component
without models is a result like any other. Hidden variables are decided last, until one branch holds.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport find
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer, bit, lowest_bit, mix
from kcomp.base._packing cimport packed, unpack_into
from kcomp.base._poll cimport tick
from kcomp.search._builders cimport Builder
from kcomp.search._cache cimport Span
from kcomp.search._exhaustive cimport DEEPEST_OUTLINE, Branch, Exhaustive, Level
from kcomp.search._matrix cimport BitMatrix

cdef enum:
    STEPS_PER_VISIT = 24  # mostly the wait for the cache's memory
    FIRST_HITS = 20  # taken on trust
    STEPS_PER_LOOK = 50  # to miss the cache, and to store the result later
    STEPS_PER_MISS = 100  # what the builder and mispredicted branches add to a part's own
    SAMPLE_BITS = 4  # of a hash, which pick the parts that are cached even where that does not pay

cdef uint32_t NO_MODEL = 0xFFFFFFFF  # as a cached result: no builder makes this word alone


# A decision in progress. Its current branch owns the parts from `first` up, and has finished those before `next`.
cdef struct Frame:
    int part
    int lit
    bint in_second
    bint first_holds
    bint is_hidden
    int first
    int next
    double first_share
    int64_t begun  # the steps before the decision
    bint is_given  # the second branch is another thread's
    double taken_share  # of the search tree, if this is only a branch of another thread's decision
    bint is_cached

# What the cache has done for the parts of one size.
cdef struct Payoff:
    double looks, hits
    double kept, steps  # the entries, and what they took


@cython.final
cdef class DenseSearch(Exhaustive):
    """Part 0 is the whole formula, and part 1 is scratch."""

    cdef BitMatrix matrix
    cdef int size  # of a part, in words
    cdef Buffer[uint64_t] parts
    cdef vector[int] sizes, free
    cdef vector[Frame] frames
    cdef vector[uint64_t] key
    cdef vector[Payoff] payoffs  # by the number of variables

    def __init__(self, BitMatrix matrix, Builder builder, size_t memory, size_t cache_bytes):
        cdef int i
        super().__init__(matrix.poller, builder, memory, cache_bytes)
        self.matrix = matrix
        self.size = self.matrix.words + self.matrix.clause_words
        self.key.resize(self.size + self.size // 64 + 2)
        self.payoffs.resize(matrix.variables + 1)
        for _ in range(2 * self.size):
            self.parts.push_back(0)
        for i in range(1, matrix.variables + 1):
            self.parts[i >> 6] |= bit(i)
        for i in range(matrix.long_clauses):
            self.parts[matrix.words + (i >> 6)] |= bit(i)
        self.begin([])

    def begin(self, vector[int] cube):
        """Start over for the models that hold the literal codes in `cube`; false if propagation leaves none."""
        cdef vector[int]* implied = &self.matrix.implied
        cdef int lit
        self.pop_to(2)
        self.frames.assign(1, Frame(0, 0, True, False, False, 2, 2, 0, 0, False, -1, False))
        self.builder.clear()
        memcpy(self.part(1), self.part(0), 8 * self.size)
        implied.clear()
        self.has_models = True
        for lit in cube:
            self.has_models = self.has_models and self.assume(lit)
        if self.has_models:
            for lit in cube:
                implied.erase(find(implied.begin(), implied.end(), lit))
            self.split()
        return self.has_models

    def most_active(self):
        return []

    def decided(self):
        """The shown variables of the decisions in progress, from the top."""
        return [self.frames[at].lit >> 1 for at in range(1, self.frames.size()) if not self.frames[at].is_hidden]

    def outline(self):
        """Without a model at hand, a component that is not reached may have none. Hidden ones are not entered."""
        cdef size_t depth = 0, opened = 0
        cdef Frame frame
        cdef bint goes_on = True
        levels = []
        while goes_on:
            frame, first, depth = self.frames[depth], None, depth + 1
            if frame.first_holds:
                first, opened = self.builder.value_at(opened), opened + 1
            if frame.in_second and frame.is_given:
                return [*levels, (frame.lit ^ 1, first, None, True, None)]
            if depth == self.frames.size():
                goes_on, is_whole = False, frame.next == <int>self.sizes.size()
            else:
                goes_on = depth < DEEPEST_OUTLINE and not self.frames[depth].is_hidden
                is_whole = goes_on and frame.next == self.frames[depth].first
            current, opened = self.builder.value_at(opened), opened + 1
            levels.append((frame.lit ^ frame.in_second, first, current, frame.in_second, [] if is_whole else None))
        return levels

    def position(self):
        cdef vector[Frame] frames
        cdef Frame frame
        cdef size_t opened = 0
        cdef bint is_cut = False
        for frame in self.frames:
            is_cut, frame.is_given, frame.begun = frame.in_second and frame.is_given, False, 0
            frames.push_back(frame)
            opened += frame.first_holds + (not is_cut)
            if is_cut:
                break
        values = self.open_values(opened) if self.has_models else None
        return packed(frames), is_cut, packed(self.parts), packed(self.sizes), packed(self.payoffs), values

    def restore(self, position, pieces):
        Exhaustive.restore(self, position, pieces)
        if position is None:
            return
        frames, is_cut, parts, sizes, payoffs, values = position
        unpack_into(self.frames, frames)
        unpack_into(self.parts, parts)
        unpack_into(self.sizes, sizes)
        unpack_into(self.payoffs, payoffs)
        self.has_models = values is not None
        self.reopen(values or [])
        if is_cut:
            self.frames.back().in_second = False
            self.resume(self.frames.back().first_holds)

    cdef int advance(self, int64_t stop) except -1 nogil:
        """The end may be that there are no models."""
        cdef Frame* frame
        self.poller.done = self.progress()
        while self.poller.steps < stop and not self.halted:
            frame = &self.frames.back()
            if frame.next < <int>self.sizes.size():
                frame.next += 1
                if not self.visit(frame.next - 1):
                    self.fail_branch()
            elif self.frames.size() == 1:
                return True
            else:
                self.resume(True)
        return False

    cdef inline uint64_t* part(self, int index) noexcept nogil:
        return self.parts.data() + <size_t>index * self.size

    cdef inline int pop_to(self, int count) except -1 nogil:
        self.parts.truncate(<size_t>count * self.size)
        self.sizes.resize(count)
        return 0

    cdef int split(self) except -1 nogil:
        """Open a branch for the scratch part, with the literals in `implied`, and push its components."""
        cdef int size, i
        cdef uint64_t* component
        self.matrix.drop_pure(self.part(1))
        self.free.clear()
        while True:
            component = self.parts.extend(self.size)
            size = self.matrix.take_component(self.part(1), component)
            if size > 1:
                self.sizes.push_back(size)
                continue
            for i in range(self.matrix.words * size):
                if component[i]:
                    self.free.push_back(64 * i + lowest_bit(component[i]))
            self.parts.truncate(self.parts.size() - self.size)
            if size == 0:
                break
        self.builder.open()
        return self.builder.add_literals(self.matrix.implied, self.free)

    cdef int open_branch(self) except -1 nogil:
        cdef Frame* frame = &self.frames.back()
        memcpy(self.part(1), self.part(frame.part), 8 * self.size)
        self.matrix.implied.clear()
        if not self.matrix.assign(self.part(1), frame.lit ^ frame.in_second):
            return False
        frame.next = frame.first
        self.split()
        return True

    cdef int visit(self, int index) except -1 nogil:
        """Add a component to the current branch, or decide in it; false if it is seen to have no model."""
        cdef Span result
        cdef int top = self.sizes.size()
        cdef Payoff* payoff = &self.payoffs[self.sizes[index]]
        cdef bint is_cached = self.is_worth_caching(index, payoff)
        payoff.looks += is_cached
        tick(self.poller, STEPS_PER_VISIT + self.size)
        if is_cached and self.cache.find(self.key_of(index), &result):
            self.cache_hits, payoff.hits = self.cache_hits + 1, payoff.hits + 1
            if result.size == 1 and result.words[0] == NO_MODEL:
                return False
            self.builder.add_result(result)
            return True
        cdef bint is_hidden = not self.matrix.has_shown(self.part(index))
        cdef int lit = self.matrix.choose(self.part(index), not is_hidden)
        cdef double share = self.matrix.first_share
        self.frames.push_back(
            Frame(index, lit, False, False, is_hidden, top, top, share, self.poller.steps, False, -1, is_cached)
        )
        if not lit or not self.matrix.consequences.empty():
            self.frames.back().in_second = True
            return (lit and self.open_consequences()) or self.leave_branch(False)
        self.decisions += 1
        return self.open_branch() or self.leave_branch(False)

    cdef inline bint is_worth_caching(self, int index, const Payoff* payoff) noexcept nogil:
        """While hits save less than looking costs, only a fixed sample of the parts is cached, to see if that lasts."""
        cdef uint64_t digest = 0
        cdef int i
        cdef double saved = payoff.steps + STEPS_PER_MISS * payoff.kept
        if (payoff.hits + FIRST_HITS) * saved >= STEPS_PER_LOOK * payoff.looks * payoff.kept:
            return True
        for i in range(self.matrix.words):
            digest = mix(digest, self.part(index)[i])
        return digest >> (64 - SAMPLE_BITS) == 0

    cdef int open_consequences(self) except -1 nogil:
        """Assign what looking ahead has found, as the second branch of a decision whose first has no model."""
        cdef Frame* frame = &self.frames.back()
        cdef int lit
        frame.lit, frame.first_share = frame.lit ^ 1, 0
        memcpy(self.part(1), self.part(frame.part), 8 * self.size)
        self.matrix.implied.clear()
        for lit in self.matrix.consequences:
            if not self.assume(lit):
                return False
        self.split()
        return True

    cdef int assume(self, int lit) except -1 nogil:
        """Add a literal to the scratch part's branch, which may have it or its negation; false on a conflict."""
        cdef vector[int]* implied = &self.matrix.implied
        if self.part(1)[lit >> 7] & bit(lit >> 1):
            return self.matrix.assign(self.part(1), lit)
        return find(implied.begin(), implied.end(), lit) != implied.end()

    cdef int fail_branch(self) except -1 nogil:
        """Drop the current branch, and each one above it that then has a component without models."""
        while self.frames.size() > 1:
            self.builder.discard()
            if self.leave_branch(False):
                return 0
        self.has_models = False
        self.pop_to(2)
        self.frames[0].next = 2
        return 0

    cdef int leave_branch(self, bint holds) except -1 nogil:
        """Go on to the second branch, or else finish the decision; false if it has no model."""
        cdef Frame* frame = &self.frames.back()
        self.pop_to(frame.first)
        if not frame.in_second:
            frame.in_second, frame.first_holds = True, holds
            if frame.is_given:
                self.wait_at(self.frames.size() - 1)
                return True
            if not (holds and frame.is_hidden) and self.open_branch():
                return True
            holds = False
        cdef Span result = Span(&NO_MODEL, 1)
        if holds or frame.first_holds:
            self.builder.close(frame.lit ^ (not frame.first_holds), holds and frame.first_holds)
            result, holds = self.builder.result, True
        if frame.taken_share >= 0:
            self.pop_to(frame.part)
            self.frames.pop_back()
            self.answer(holds)
            return True
        if frame.is_cached:
            self.payoffs[self.sizes[frame.part]].kept += 1
            self.payoffs[self.sizes[frame.part]].steps += self.poller.steps - frame.begun
            self.keep(self.key_of(frame.part), result, frame.begun)
        self.frames.pop_back()
        if holds:
            self.builder.add_result(result)
        return holds

    cdef int resume(self, bint holds) except -1 nogil:
        return self.leave_branch(holds) or self.fail_branch()

    cdef int pack(self, Branch branch, int depth) except -1:
        cdef Frame* frame = &self.frames[depth]
        frame.is_given, branch.lit = True, frame.lit ^ 1
        branch.component.assign(self.part(frame.part), self.part(frame.part + 1))
        return 0

    cdef int unpack(self, Branch branch) except -1 nogil:
        cdef int index = self.sizes.size()
        self.parts.append(branch.component.data(), self.size)
        self.sizes.push_back(0)
        branch.depth = self.frames.size()
        self.frames.push_back(
            Frame(index, branch.lit ^ 1, True, False, False, index + 1, index + 1, 0, 0, False, branch.share, False)
        )
        return self.open_branch() or self.leave_branch(False)

    cdef int drop_root(self) except -1:
        return self.pop_to(2)

    cdef int height(self) noexcept nogil:
        return self.frames.size()

    cdef Level level(self, int depth) noexcept nogil:
        cdef Frame* own = &self.frames[depth]
        cdef bint can_give = not (own.is_given or own.is_hidden)
        return Level(own.in_second, can_give, own.first, own.next, own.begun, own.first_share, own.taken_share)

    cdef int component_size(self, int index) noexcept nogil:
        return self.sizes[index]

    cdef inline Span key_of(self, int index) noexcept nogil:
        """A mask of the part's words that are not zero, and then those words."""
        cdef const uint64_t* part = self.part(index)
        cdef uint64_t* key = self.key.data()
        cdef int i, size = self.size // 64 + 1
        if self.size <= 4:
            return Span(<const uint32_t*>part, 2 * self.size)
        for i in range(size):
            key[i] = 0
        for i in range(self.size):
            key[size] = part[i]
            key[i >> 6] |= <uint64_t>(part[i] != 0) << (i & 63)
            size += part[i] != 0
        return Span(<const uint32_t*>key, 2 * size)
