"""A `vector` or a `Buffer` of plain values as bytes and back, for checkpoints."""

cdef extern from "packing.hpp":
    bytes packed[A](A& items)
    object viewed[A](A& items)
    void unpack_into "unpack"[A](A& items, bytes data) except +
