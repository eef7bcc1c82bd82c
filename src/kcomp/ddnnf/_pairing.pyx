"""Naming the pairs of children that ANDs repeat.

This is Re-Pair (Larsson and Moffat, 2000) in rounds: count every adjacent pair of children, and replace the locally
most frequent ones by new symbols. Each thread takes a chunk of the nodes, and a range of the symbols.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memmove
from libcpp.algorithm cimport lower_bound
from libcpp.vector cimport vector

from kcomp.base._native cimport read_shared, write_shared
from kcomp.base._poll cimport Poller, tick
from kcomp.queries._nodes cimport AND, Nodes, child_count, node_count

from kcomp.base.threads import together


@cython.final
cdef class Grammar:
    """Symbols below `originals` are nodes; symbol `originals + i` is the pair in `rules[2i:2i + 2]`."""

    def __init__(self, Nodes nodes):
        self.nodes, self.originals = nodes, node_count(nodes)

    def pair_up(self, int threads):
        """One round. The ANDs' children become symbols."""
        cdef Chunk chunk
        chunks = [Chunk(self, place, threads) for place in range(threads)]
        together([chunk.count for chunk in chunks])
        make_room(self, chunks)
        together([chunk.sort for chunk in chunks])
        together([chunk.name for chunk in chunks])
        together([chunk.replace for chunk in chunks])
        close_gaps(self.nodes, chunks)


cdef int make_room(Grammar grammar, list chunks) except -1:
    """Turn each chunk's counts into the ends of its places, which follow those of the chunks before it."""
    cdef vector[uint32_t*] cursors
    cdef uint32_t* own
    cdef uint32_t total = 0
    cdef size_t symbol, symbols = grammar.originals + grammar.rules.size() // 2
    for chunk in chunks:
        cursors.push_back((<Chunk>chunk).cursors.data())
    grammar.starts.resize(symbols + 1)
    for symbol in range(symbols):
        grammar.starts[symbol] = total
        for own in cursors:
            total += own[symbol]
            own[symbol] = total
    grammar.starts[symbols] = total
    grammar.followers.resize(total)
    return 0


cdef int close_gaps(Nodes nodes, list chunks) except -1:
    cdef int* text = nodes.children.data()
    cdef uint32_t write = 0, gap
    cdef int node
    cdef Chunk chunk
    for chunk in chunks:
        gap = chunk.first_edge - write
        if gap:
            memmove(text + write, text + chunk.first_edge, sizeof(int) * (chunk.kept_end - chunk.first_edge))
            for node in range(chunk.first, chunk.end):
                nodes.start[node + 1] -= gap
        write = chunk.kept_end - gap
    nodes.children.truncate(write)
    return 0


cdef int boundary(const uint32_t* starts, int count, int place, int total) noexcept:
    """Where a part begins, if all are to span the same length."""
    cdef uint32_t length = <uint64_t>starts[count] * place // total
    return count if place == total else lower_bound(starts, starts + count, length) - starts


@cython.final
cdef class Chunk:
    """The methods are the stages of a round. No chunk may begin one before all have ended the last."""

    def __init__(self, Grammar grammar, int place, int total):
        self.grammar, self.place, self.total, self.poller = grammar, place, total, Poller("shrinking the circuit")
        self.first = boundary(grammar.nodes.start.data(), grammar.originals, place, total)
        self.end = boundary(grammar.nodes.start.data(), grammar.originals, place + 1, total)
        self.first_edge = grammar.nodes.start[self.first]

    def count(self):
        cdef Nodes nodes = self.grammar.nodes
        cdef int node
        cdef uint32_t i
        with nogil:
            self.cursors.resize(self.grammar.originals + self.grammar.rules.size() // 2)
            for node in range(self.first, self.end):
                if nodes.kind[node] == AND and child_count(nodes, node) > 1:
                    tick(self.poller, child_count(nodes, node))
                    for i in range(nodes.start[node], nodes.start[node + 1] - 1):
                        self.cursors[nodes.children[i]] += 1

    def sort(self):
        """List what follows each symbol. This goes backwards, and so leaves each cursor at its first place."""
        cdef Nodes nodes = self.grammar.nodes
        cdef int node
        cdef uint32_t i
        with nogil:
            for node in range(self.end - 1, self.first - 1, -1):
                if nodes.kind[node] == AND and child_count(nodes, node) > 1:
                    tick(self.poller, child_count(nodes, node))
                    i = nodes.start[node + 1] - 1
                    while i > nodes.start[node]:
                        i -= 1
                        self.cursors[nodes.children[i]] -= 1
                        self.grammar.followers[self.cursors[nodes.children[i]]] = nodes.children[i + 1]

    def name(self):
        """Replace the followers of a range of symbols by their pairs."""
        cdef const uint32_t* starts = self.grammar.starts.data()
        cdef int symbols = self.cursors.size(), symbol
        cdef int first = boundary(starts, symbols, self.place, self.total)
        cdef int end = boundary(starts, symbols, self.place + 1, self.total)
        with nogil:
            self.tally.resize(symbols)
            self.grammar.repeats[self.place].assign(1, Repeat(0, -1))
            for symbol in range(first, end):
                self.name_pairs(self.grammar.followers.data() + starts[symbol], starts[symbol + 1] - starts[symbol])

    cdef int name_pairs(self, int* followers, size_t count) except -1 nogil:
        cdef vector[Repeat]* repeats = &self.grammar.repeats[self.place]
        cdef int* tally = self.tally.data()
        cdef size_t i
        cdef int right
        if count == 1:
            followers[0] = 0
            return 0
        for i in range(count):
            tally[followers[i]] += 1
        for i in range(count):
            right = followers[i]
            if tally[right] > 1 and repeats.size() >> (31 - CHUNK_BITS) == 0:
                repeats.push_back(Repeat(tally[right], -1))
                self.named.push_back(right)
                tally[right] = -((repeats.size() - 1) << CHUNK_BITS | self.place)
            tally[right] = min(tally[right], 0)
            followers[i] = -tally[right]
        for right in self.named:
            tally[right] = 0
        self.named.clear()
        return tick(self.poller, 2 * count)

    def replace(self):
        """In place, which leaves a gap at the chunk's end."""
        cdef Nodes nodes = self.grammar.nodes
        cdef int* text = nodes.children.data()
        cdef uint32_t read = self.first_edge, write = read, size, i
        cdef int node
        with nogil:
            for node in range(self.first, self.end):
                size, i = nodes.start[node + 1] - read, 0
                tick(self.poller, 2 * size)
                if nodes.kind[node] == AND and size > 1:
                    self.find_repeats(text + read, size)
                    while i + 1 < size:
                        if self.counts[i] and self.counts[i] >= self.counts[i + 1]:
                            text[write] = self.symbol_of(self.repeat_at[i], text[read + i], text[read + i + 1])
                            i += 2
                        else:
                            text[write], i = text[read + i], i + 1
                        write += 1
                while i < size:
                    text[write], write, i = text[read + i], write + 1, i + 1
                read, nodes.start[node + 1] = read + size, write
        self.kept_end = write

    cdef int find_repeats(self, const int* text, uint32_t size) except -1 nogil:
        """The text is read in the order in which it was sorted, so each symbol's cursor is at its next pair."""
        cdef uint32_t i
        cdef int pair
        if size > self.counts.size():
            self.counts.resize(size)
            self.repeat_at.resize(size)
        for i in range(size - 1):
            pair = self.grammar.followers[self.cursors[text[i]]]
            self.cursors[text[i]] += 1
            self.repeat_at[i] = &self.grammar.repeats[pair & (MOST_CHUNKS - 1)][pair >> CHUNK_BITS]
            self.counts[i] = self.repeat_at[i].count
        self.counts[size - 1] = 0
        return 0

    cdef int symbol_of(self, Repeat* repeat, int left, int right) except -1 nogil:
        cdef vector[int]* rules = &self.grammar.rules
        cdef int symbol = read_shared(&repeat.symbol)
        if symbol >= 0:
            return symbol
        self.grammar.lock.acquire()
        try:
            if repeat.symbol < 0:
                rules.push_back(left)
                rules.push_back(right)
                write_shared(&repeat.symbol, self.grammar.originals + rules.size() // 2 - 1)
            return repeat.symbol
        finally:
            self.grammar.lock.release()
