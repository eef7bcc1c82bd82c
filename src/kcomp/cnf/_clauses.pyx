"""A list of clauses in two flat arrays: what every kernel takes as a formula."""

cimport cython
from cpython.long cimport PyLong_AsLongAndOverflow
from libc.stdint cimport int64_t

from kcomp.base._native cimport Buffer, from_dimacs, int_array, put_number, to_dimacs

from operator import index as as_integer

from kcomp.base.errors import UsageError

cpdef enum:
    WIDEST_XOR = 5  # that is spelt without helpers, in 16 clauses


def signed_by(literal, value):
    """The literal that an entry such as `{3: False}` stands for."""
    if not hasattr(literal, "__index__") or value.__hash__ is None or value not in (0, 1):
        raise UsageError(f"a mapping gives variables True or False, not {literal!r}: {value!r}")
    return literal if value else -literal


@cython.final
cdef class Clauses:
    """Clause i is `lits[starts[i]:starts[i + 1]]`, as written. `largest` is the highest variable.

    An encoding notes in `structure` the gates that its clauses stand for. A copy keeps that, and a pickle does not.
    """

    def __cinit__(self):
        self.starts.push_back(0)

    def __init__(self, clauses=()):
        for clause in clauses:
            self.append(clause)

    cdef int add(self, const int* first, int64_t size) except -1 nogil:
        cdef int64_t i
        if self.lits.size() + size > <size_t>MAX_LITERALS or self.starts.size() > <size_t>MAX_CLAUSES:
            with gil:
                raise UsageError(f"the limits are {MAX_CLAUSES:d} clauses and {MAX_LITERALS:d} literals")
        for i in range(size):
            assert first[i] >= 2, "variables count from 1"
            self.lits.push_back(first[i])
            self.largest = max(self.largest, first[i] >> 1)
        self.starts.push_back(self.lits.size())
        return 0

    def append(self, clause):
        cdef vector[int] lits
        cdef int limit = MAX_VARIABLES, overflow = 0
        cdef long plain
        if type(clause) is not list and hasattr(clause, "items"):
            clause = [signed_by(key, value) for key, value in clause.items()]
        try:
            for item in clause:
                plain = PyLong_AsLongAndOverflow(item, &overflow) if type(item) is int else 0
                if plain and -limit <= plain <= limit and not overflow:
                    lits.push_back(from_dimacs(plain))
                    continue
                literal = as_integer(item)
                if not 0 < abs(literal) <= limit or item is True:
                    raise UsageError(f"{item} is not a literal: variables run from 1 to {limit}")
                lits.push_back(from_dimacs(literal))
        except TypeError:
            raise UsageError(f"a clause is a list of non-zero integers, as in [[1, -2], [3]], not {clause!r}") from None
        self.add(lits.data(), lits.size())

    def append_xor(self, literals, int last):
        """Say that an odd number of the literals hold, with helpers numbered on from `last`. Returns the new last."""
        cdef vector[int] lits = [from_dimacs(literal) for literal in literals]
        cdef size_t at = 0
        cdef int[4] gate
        while lits.size() - at > WIDEST_XOR:
            last += 1
            gate[0], gate[1], gate[2], gate[3] = lits[at], lits[at + 1], lits[at + 2], 2 * last + 1
            add_xor(self, gate, 4)
            at += 2
            lits[at] = 2 * last
        add_xor(self, lits.data() + at, lits.size() - at)
        return last

    def __len__(self):
        return clause_count(self)

    def __getitem__(self, Py_ssize_t index):
        if not 0 <= index < clause_count(self):
            raise IndexError("clause index out of range")
        return [to_dimacs(self.lits[i]) for i in range(self.starts[index], self.starts[index + 1])]

    def __eq__(self, other):
        if not isinstance(other, Clauses):
            return NotImplemented
        return self.lits == (<Clauses>other).lits and self.starts == (<Clauses>other).starts

    def __reduce__(self):
        starts = int_array(self.starts.data(), self.starts.size())
        return Clauses, (), (self.largest, int_array(self.lits.data(), self.lits.size()), starts)

    def __setstate__(self, state):
        self.largest, self.lits, self.starts = state

    @property
    def literal_count(self):
        return self.lits.size()

    def variables(self):
        """Those that occur, in order."""
        cdef vector[char] occurs = vector[char](self.largest + 1)
        cdef int lit, variable
        for lit in self.lits:
            occurs[lit >> 1] = True
        return [variable for variable in range(1, self.largest + 1) if occurs[variable]]

    def hold_in(self, vector[int] model):
        """Whether each has one of these literals."""
        cdef vector[char] true = vector[char](2 * self.largest + 2)
        cdef int index, i, literal
        for literal in model:
            if abs(literal) <= self.largest:
                true[from_dimacs(literal)] = True
        for index in range(clause_count(self)):
            for i in range(self.starts[index], self.starts[index + 1]):
                if true[self.lits[i]]:
                    break
            else:
                return False
        return True

    def copy(self):
        cdef Clauses twin = Clauses()
        twin.largest, twin.lits, twin.starts = self.largest, self.lits, self.starts
        twin.structure = self.structure and self.structure.copy()
        return twin

    def dimacs(self):
        """The clause lines of a DIMACS file."""
        cdef Buffer[char] text
        cdef char[16] word
        cdef int index, i, size
        for index in range(clause_count(self)):
            for i in range(self.starts[index], self.starts[index + 1]):
                size = put_number(word, to_dimacs(self.lits[i])) - word
                text.append(word + 1, size - 1)
                text.push_back(c' ')
            text.append(b"0\n", 2)
        return text.data()[:text.size()] if text.size() else b""
