"""What both exhaustive searches share: a cache, a builder, and handing a branch to another thread.

A search may give away the second branch of any open decision. When it comes to that branch it halts
until the result is in. Meanwhile it may take a branch from within the one that it awaits: what holds
for the outer one holds there too, so that goes on top of its stack and nothing has to be undone.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller
from kcomp.cnf._clauses cimport Clauses
from kcomp.search._builders cimport Builder
from kcomp.search._cache cimport LEAST_CACHE_SHARE, Cache, Span

cdef enum:
    DEEPEST_PROGRESS = 200  # a decision below this stands for no share that matters


@cython.final
cdef class Branch:
    """One literal in one component. Once `finished`, `result` is a builder's value, unless it has no model."""


cdef class Exhaustive:
    """`memory` is the bytes that the cache and the result may take together."""

    def __init__(self, Poller poller, Builder builder, size_t memory, size_t cache_bytes):
        self.poller, self.builder, self.memory, self.cache_bytes = poller, builder, memory, cache_bytes
        self.cache, self.given, self.taken, self.has_models = Cache(poller), {}, [], True

    @property
    def steps(self):
        return self.poller.steps

    def counters(self):
        return {"decisions": self.decisions, "cache_hits": self.cache_hits, "cache_evictions": self.cache.evictions}

    @property
    def done(self):
        """The share of the search tree that is behind this search, with what others have finished for it."""
        return self.progress() + sum([branch.share for branch in self.given.values() if branch.finished])

    def run(self, int64_t effort):
        """Go on for about `effort` steps, or until halted; true once the builder holds the whole result."""
        cdef Branch branch = self.awaited
        cdef bint finished
        if branch is not None and branch.finished:
            self.given = {depth: other for depth, other in self.given.items() if other is not branch}
            self.awaited, self.halted = None, False
            with nogil:
                if branch.holds:
                    self.builder.open()
                    self.builder.add_result(Span(branch.result.data(), branch.result.size()))
                self.resume(branch.holds)
        with nogil:
            finished = self.advance(self.poller.steps + effort)
        return finished

    def outline(self):
        """Between runs, how far each open decision has come, from the root down.

        For each: the current branch's literal, the value of the branch before it or None, the value of this one
        so far or None if another thread has it, whether it is the last, and the literals of one model of the
        components that it has not reached, or None if none is known.
        """
        raise NotImplementedError

    def position(self):
        """Between runs, the open decisions. A second branch that another thread has counts as not begun."""
        raise NotImplementedError

    def saved(self, bint with_cache):
        """Pieces for `restore`. What a piece refers to comes after it, so other threads may go on meanwhile."""
        if with_cache:
            yield from self.cache.saved()
        yield None
        yield self.builder.saved()

    def restore(self, position, pieces):
        """On a new search, from another's `position` at any time before it gave those pieces."""
        for piece in pieces:
            if piece is None:
                break
            self.cache.absorb(piece, min(self.cache_bytes, self.memory))
        self.builder.resume(next(pieces))

    cdef list open_values(self, size_t count):
        return [self.builder.value_at(depth) for depth in range(count)]

    cdef int reopen(self, list values) except -1:
        cdef vector[uint32_t] words
        self.builder.clear()
        for words in values:
            self.builder.open()
            self.builder.add_result(Span(words.data(), words.size()))
        return 0

    def learnt(self):
        """The best clauses that this search has learnt."""
        return Clauses()

    def trade(self, Clauses pool):
        """Between runs, add the best new learnt clauses to a pool that all threads have, and take in the others'."""

    def share(self, Exhaustive first):
        """Before any search, use one cache and one store of nodes with `first`, which may be this one."""
        from kcomp.search._shards import SharedCache

        self.cache = SharedCache(None if first is self else first.cache)
        self.builder.share(first.builder)
        if first is not self:
            self.drop_root()
            self.halted = True

    def give(self, int above, int64_t least_steps):
        """The highest second branch below depth `above` whose first has taken `least_steps`, or None."""
        cdef Branch branch = Branch()
        cdef Level level
        cdef int depth
        for depth in range(above + 1, self.height()):
            level = self.level(depth)
            if level.can_give and not level.in_second and level.begun <= self.poller.steps - least_steps:
                self.pack(branch, depth)
                self.measure(depth + 1, &branch.share)
                branch.share *= (1 - level.first_share) / level.first_share
                return self.given.setdefault(depth, branch)

    def take(self, Branch branch):
        """Only while halted. If a branch is awaited, this one must come from within it."""
        self.taken.append((branch, self.awaited))
        self.awaited, self.halted = None, False
        with nogil:
            self.unpack(branch)
        branch.taker = self

    cdef int advance(self, int64_t stop) except -1 nogil:
        """Search until `stop` steps are reached, or until halted; true at the end."""

    cdef int height(self) noexcept nogil:
        """The number of open decisions, the root included."""

    cdef Level level(self, int depth) noexcept nogil:
        """Describe an open decision."""

    cdef int component_size(self, int index) noexcept nogil:
        """The variables of a component on the stack."""

    cdef int pack(self, Branch branch, int depth) except -1:
        """Give away the second branch of the decision at `depth`, and describe it in `branch`."""

    cdef int unpack(self, Branch branch) except -1 nogil:
        """Push a frame for a branch that is taken."""

    cdef int resume(self, bint holds) except -1 nogil:
        """Finish the top decision. If its second branch `holds`, that is the builder's top conjunction."""

    cdef int drop_root(self) except -1:
        """Leave the formula's own components to another search."""

    cdef double progress(self) noexcept nogil:
        """The share of the search tree that is done, without the branches that were given away."""
        cdef double share
        return self.measure(self.height(), &share)

    cdef double measure(self, int levels, double* share) noexcept nogil:
        """The progress of the first `levels`, weighing components by size. `share` is that of the last one's branch."""
        cdef double done = 0, total
        cdef int depth, i
        cdef Level level
        share[0] = 1
        for depth in range(min(levels, DEEPEST_PROGRESS)):
            level, total = self.level(depth), 0
            if level.taken_share >= 0:
                share[0] = level.taken_share
            elif depth:
                done += share[0] * level.first_share * level.in_second
                share[0] *= 1 - level.first_share if level.in_second else level.first_share
            if depth + 1 == levels or self.level(depth + 1).taken_share >= 0:
                continue
            for i in range(level.first, self.level(depth + 1).first):
                total += self.component_size(i) ** 2.0
            for i in range(level.first, level.next - 1):
                done += share[0] * self.component_size(i) ** 2.0 / total
            share[0] *= self.component_size(level.next - 1) ** 2.0 / total
        return done

    cdef int keep(self, Span key, Span result, int64_t begun) except -1 nogil:
        cdef size_t needed = min(self.builder.bytes_needed(), self.memory - self.memory // LEAST_CACHE_SHARE)
        return self.cache.store(key, result, self.poller.steps - begun, min(self.cache_bytes, self.memory - needed))

    cdef int wait_at(self, int depth) except -1 with gil:
        self.awaited, self.halted = self.given[depth], True
        return 0

    cdef int answer(self, bint holds) except -1 with gil:
        """Finish the last branch taken, with the builder's result if it `holds`."""
        cdef Branch branch
        branch, self.awaited = self.taken.pop()
        if holds:
            branch.result.assign(self.builder.result.words, self.builder.result.words + self.builder.result.size)
        branch.holds, branch.finished, self.halted = holds, True, True
        return 0
