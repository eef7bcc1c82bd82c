cimport cython
from libc.stdint cimport int64_t


@cython.final
cdef class Poller:
    cdef readonly int64_t steps
    cdef double done
    cdef int64_t next_look
    cdef double next_check
    cdef public int64_t give_up_at
    cdef str phase

    cdef int look(self) except -1 nogil
    cdef int reserve(self, size_t size) except -1 nogil


cdef inline int tick(Poller poller, int64_t work) except -1 nogil:
    """Count `work` steps of a few nanoseconds each. Raises on a limit or Ctrl-C."""
    poller.steps += work
    if poller.steps >= poller.next_look:
        poller.look()
    return 0
