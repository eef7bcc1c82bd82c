from kcomp.obdd._table cimport Table


cdef int sift_if_grown(Table table, bint interrupting) except -1 nogil


cdef inline bint has_grown(Table table) noexcept nogil:
    return table.sift_at and table.size > max(table.look_at, table.sift_at)
