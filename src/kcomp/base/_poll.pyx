"""How a kernel that runs without the GIL obeys limits and Ctrl-C."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

from kcomp.base.limits import current

cdef enum:
    STEPS_PER_LOOK = 1 << 15
    LARGE_ALLOCATION = 1 << 20

cdef double SECONDS_PER_CHECK = 0.01

UNBOUNDED = 1 << 60  # an effort that never runs out


class OutOfEffortError(Exception):
    """Raised for whoever set `give_up_at`, and never seen outside the package."""


@cython.final
cdef class Poller:
    """Counts a kernel's steps. Heuristics budget in steps, so that results do not depend on the clock."""

    def __init__(self, str phase):
        self.phase = phase
        self.done = -1
        self.next_look = STEPS_PER_LOOK

    cdef int look(self) except -1 nogil:
        """Read the clock, and take the GIL only if the last check is long enough ago."""
        cdef timespec clock
        clock_gettime(CLOCK_MONOTONIC, &clock)
        cdef double now = clock.tv_sec + 1e-9 * clock.tv_nsec
        self.next_look = self.steps + STEPS_PER_LOOK
        if self.steps > self.give_up_at > 0:
            with gil:
                raise OutOfEffortError
        if now >= self.next_check:
            self.next_check = now + SECONDS_PER_CHECK
            with gil:
                PyErr_CheckSignals()
                current().check()
                current().report(self.phase, self.done if self.done >= 0 else None)
        return 0

    cdef int reserve(self, size_t size) except -1 nogil:
        """Raise now if allocating `size` bytes at once would pass the memory limit."""
        if size >= LARGE_ALLOCATION:
            with gil:
                current().check(size)
        return 0
