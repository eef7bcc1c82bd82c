from kcomp._poll cimport Poller
from kcomp.ddnnf._nodes cimport Nodes
from kcomp.ddnnf._numbers cimport Numbers


cdef int pass_up(Nodes nodes, Numbers numbers, bint keep, Poller poller) except -1 nogil
cdef int pass_down(Nodes nodes, Numbers numbers, Poller poller) except -1 nogil
