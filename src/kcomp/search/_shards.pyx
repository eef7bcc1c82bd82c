"""One cache for several threads: many small ones, each with a lock, so that threads seldom meet."""

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport INT64_MAX, uint32_t
from libcpp.vector cimport vector

from kcomp.base._native cimport Lock
from kcomp.base._packing cimport packed
from kcomp.base._poll cimport Poller
from kcomp.search._cache cimport Cache, Span, digest_of

cdef enum:
    SHARD_BITS = 6  # the top bits of a digest; a table uses the lowest
    SHARDS = 1 << SHARD_BITS


@cython.final
cdef class Shard(Cache):
    """Never stops for a limit, which would leave it half rebuilt for the other threads."""

    cdef Lock lock
    cdef bint broken  # an allocation failed midway

    def __init__(self):
        super().__init__(Poller("compiling"))
        self.poller.next_look = INT64_MAX


@cython.final
cdef class SharedCache(Cache):
    """One thread's way into the shards of `first`, or into new ones."""

    cdef list owned
    cdef PyObject* shards[SHARDS]
    cdef vector[uint32_t] found  # a copy, since another thread may move the entry

    def __init__(self, SharedCache first):
        self.owned = [Shard() for _ in range(SHARDS)] if first is None else first.owned
        for i in range(SHARDS):
            self.shards[i] = <PyObject*>self.owned[i]

    def saved(self):
        cdef Shard shard
        for shard in self.owned:
            shard.lock.acquire()
            try:
                piece = None if shard.broken else packed(shard.arena)
            finally:
                shard.lock.release()
            if piece:
                yield piece

    cdef int find(self, Span key, Span* result) except -1 nogil:
        cdef uint32_t digest = digest_of(key)
        return self.find_in(<Shard>self.shards[digest >> (32 - SHARD_BITS)], key, digest, result)

    cdef int store(self, Span key, Span result, size_t steps, size_t limit) except -1 nogil:
        cdef uint32_t digest = digest_of(key)
        cdef int place = digest >> (32 - SHARD_BITS)
        self.evictions += store_in(<Shard>self.shards[place], key, digest, result, steps, limit // SHARDS)
        return 0

    cdef inline int find_in(self, Shard shard, Span key, uint32_t digest, Span* result) except -1 nogil:
        shard.lock.acquire()
        try:
            if shard.broken or not shard.look_up(key, digest, result):
                return False
            self.found.assign(result.words, result.words + result.size)
            result.words = self.found.data()
            return True
        finally:
            shard.lock.release()


cdef int store_in(Shard shard, Span key, uint32_t digest, Span result, size_t steps, size_t limit) except -1 nogil:
    """Gives the evictions that this took."""
    shard.lock.acquire()
    try:
        if not shard.broken:
            shard.broken, shard.evictions = True, 0
            shard.insert(key, digest, result, steps, limit)
            shard.broken = False
        return shard.evictions
    finally:
        shard.lock.release()
