from kcomp.base._poll cimport Poller
from kcomp.queries._nodes cimport Nodes
from kcomp.queries._numbers cimport Numbers


cdef int pass_up(Nodes nodes, Numbers numbers, bint keep, Poller poller) except -1 nogil
cdef int pass_down(Nodes nodes, Numbers numbers, Poller poller) except -1 nogil
