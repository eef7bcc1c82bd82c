"""Reading c2d's and d4's text formats, node for node: nothing is folded before it is checked."""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memchr
from libcpp.algorithm cimport count
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from kcomp.base._native cimport from_dimacs
from kcomp.base._poll cimport Poller, tick
from kcomp.cnf._clauses cimport MAX_VARIABLES
from kcomp.queries._nodes cimport AND, LITERAL, MAX_NODES, OR, Nodes, node_count

from kcomp.base.errors import FormatError

cdef enum:
    UNSEEN = -1
    ON_PATH = -2


cdef struct Arc:
    int child
    int next
    int line
    size_t first_literal
    size_t end_literal

cdef struct Gate:
    char letter
    int line
    int arcs  # the head of a list through `Arc.next`
    int unvisited  # what is left of that list
    int node


cdef class Reader:
    """Splits text into lines: a word, if one comes first, and numbers."""

    cdef bytes text
    cdef str file
    cdef const char* at
    cdef const char* end
    cdef Poller poller
    cdef int line
    cdef char letter
    cdef vector[int64_t] numbers
    cdef readonly Nodes nodes
    cdef vector[int] origins

    def __init__(self, bytes text, str file):
        self.text, self.file, self.poller, self.nodes = text, file, Poller("reading"), Nodes()
        self.at = text
        self.end = self.at + len(text)

    def line_of(self, int node):
        return self.origins.at(node)

    def has_orphans(self):
        """Whether some node other than the root has no parent."""
        cdef vector[char] used = vector[char](node_count(self.nodes), False)
        cdef size_t i
        for i in range(self.nodes.children.size()):
            used[self.nodes.children[i]] = True
        return count(used.begin(), used.end(), <char>False) > 1

    cdef int refuse(self, str cause) except -1:
        raise FormatError(cause, self.file, self.line)

    cdef int next_line(self) except -1:
        """Move to the next line that is not blank or a comment; false at the end."""
        cdef const char* stop
        cdef const char* at
        while self.at < self.end:
            at, stop = self.at, <const char*>memchr(self.at, c'\n', self.end - self.at)
            stop = self.end if stop == NULL else stop
            self.at, self.line = stop + 1, self.line + 1
            tick(self.poller, 4 + stop - at)
            while at < stop and (at[0] == c' ' or at[0] == c'\t'):
                at += 1
            if at < stop and at[0] != c'c':
                self.split(at, stop)
                return True
        return False

    cdef int split(self, const char* at, const char* stop) except -1:
        cdef const char* word
        cdef const char* digits
        cdef int64_t value
        self.letter = at[0] if at[0] > c'9' else 0
        if self.letter:
            at += 3 if stop - at > 2 and at[0] == at[1] == c'n' and at[2] == c'f' else 1
        self.numbers.clear()
        while at < stop:
            if at[0] == c' ' or at[0] == c'\t':
                at += 1
                continue
            word, value = at, 0
            at += at[0] == c'-' or at[0] == c'+'
            digits = at
            while at < stop and c'0' <= at[0] <= c'9' and at - digits < 18:
                value = 10 * value + (at[0] - c'0')
                at += 1
            if at == digits or (at < stop and at[0] != c' ' and at[0] != c'\t'):
                found = word[:min(stop - word, 40)].split(b" ")[0].decode(errors="replace")
                self.refuse(f"expected a whole number, found {found!r}")
            self.numbers.push_back(-value if word[0] == c'-' else value)
        return 0

    cdef int literal(self, int64_t number, int64_t variables) except -1:
        if number == 0 or number > variables or -number > variables:
            self.refuse(f"{number} is not a literal over {variables} variables")
        return from_dimacs(number)

    cdef int add(self, int kind, int label, vector[int]& children, int line) except -1:
        self.origins.push_back(line)
        return self.nodes.add(kind, label, children.data(), children.size())


@cython.final
cdef class C2dReader(Reader):
    def read(self):
        """Fill `nodes`, and return the header's numbers of nodes, edges and variables."""
        cdef vector[int] children
        cdef size_t i, skip
        if not self.next_line() or self.letter != c'n' or self.numbers.size() != 3:
            self.refuse("expected the header 'nnf NODES EDGES VARIABLES'")
        header = tuple(self.numbers)
        cdef int64_t variables = self.numbers[2]
        if not (0 <= variables <= MAX_VARIABLES and 0 <= self.numbers[0] <= MAX_NODES):
            self.refuse(f"the header is past the limits of {MAX_VARIABLES:d} variables and {MAX_NODES:d} nodes")
        while self.next_line():
            children.clear()
            if self.letter == c'L' and self.numbers.size() == 1:
                self.add(LITERAL, self.literal(self.numbers[0], variables), children, self.line)
                continue
            skip = 1 if self.letter == c'A' else 2
            if self.letter not in (c'A', c'O') or self.numbers.size() < skip:
                self.refuse("expected 'L LITERAL', 'A COUNT CHILDREN' or 'O VARIABLE COUNT CHILDREN'")
            if self.numbers[skip - 1] != <int64_t>(self.numbers.size() - skip):
                self.refuse(f"{self.numbers[skip - 1]} children are declared and {self.numbers.size() - skip} given")
            for i in range(skip, self.numbers.size()):
                if not 0 <= self.numbers[i] < node_count(self.nodes):
                    self.refuse(f"node {node_count(self.nodes)} refers to {self.numbers[i]}, not an earlier node")
                children.push_back(self.numbers[i])
            self.add(AND if skip == 1 else OR, 0, children, self.line)
        if node_count(self.nodes) == 0:
            # dsharp writes this for a formula without clauses, and 'nnf 0 0 0' when it fails.
            if header[:2] != (0, 0) or not variables:
                self.refuse("there are no nodes")
            self.add(AND, 0, children, self.line)
            return 1, 0, variables
        return header


@cython.final
cdef class D4Reader(Reader):
    cdef vector[Gate] gates
    cdef vector[Arc] arcs
    cdef int lists  # on each arc from an OR, once one has been read
    cdef vector[int] literal_nodes
    cdef unordered_map[int64_t, int] gate_of, node_of_literal

    def read(self, int64_t variables):
        while self.next_line():
            if self.numbers.size() < (2 if self.letter else 3) or self.numbers.back() != 0:
                self.refuse("expected a node such as 'o 1 0' or an arc such as '1 2 -3 0'")
            if self.letter:
                self.read_gate()
            else:
                self.read_arc(variables)
        if self.gates.empty():
            self.refuse("there are no nodes")
        self.order_gates()

    cdef int read_gate(self) except -1:
        if self.letter not in (c'o', c'a', c't', c'f'):
            self.refuse("a node is 'o', 'a', 't' or 'f'")
        # Old versions add one number to the root. On other nodes, extra numbers mean a certificate.
        if self.numbers.size() > (3 if self.gates.empty() else 2):
            self.refuse("this is d4's certified (-drat) variant, whose markers read like literals")
        if self.gate_of.count(self.numbers[0]):
            self.refuse(f"node {self.numbers[0]} is declared twice")
        self.gate_of[self.numbers[0]] = self.gates.size()
        self.gates.push_back(Gate(self.letter, self.line, -1, -1, UNSEEN))
        return 0

    cdef int read_arc(self, int64_t variables) except -1:
        cdef vector[int] none
        cdef size_t i, first = self.literal_nodes.size()
        cdef int lit
        for i in range(2):
            if not self.gate_of.count(self.numbers[i]):
                self.refuse(f"the arc refers to node {self.numbers[i]}, which is not declared")
        cdef Gate* parent = &self.gates[self.gate_of[self.numbers[0]]]
        if parent.letter in (c't', c'f'):
            self.refuse(f"node {self.numbers[0]} is a constant, so no arc can leave it")
        for i in range(2, self.end_of_literals(variables) if parent.letter == c'o' else self.numbers.size() - 1):
            lit = self.literal(self.numbers[i], variables)
            if not self.node_of_literal.count(lit):
                self.node_of_literal[lit] = self.add(LITERAL, lit, none, self.line)
            self.literal_nodes.push_back(self.node_of_literal[lit])
        self.arcs.push_back(
            Arc(self.gate_of[self.numbers[1]], parent.arcs, self.line, first, self.literal_nodes.size())
        )
        parent.arcs = parent.unvisited = self.arcs.size() - 1
        return 0

    cdef size_t end_of_literals(self, int64_t variables) except 0:
        """aspmc's d4 ends every arc from an OR with a second list, of the variables that it leaves free."""
        cdef size_t i, end = 2, last = self.numbers.size() - 1
        while self.numbers[end]:
            end += 1
        self.lists = self.lists or 1 + (end < last)
        if self.lists != 1 + (end < last):
            self.refuse("this arc and the first differ in how many lists they have, each ended by 0")
        for i in range(end + 1, last):
            if not 0 < self.numbers[i] <= variables:
                self.refuse(f"{self.numbers[i]} is not one of {variables} variables, so it cannot be free")
        return end

    cdef int order_gates(self) except -1:
        """Add the gates depth-first from the root, as their numbers are in no useful order."""
        cdef vector[int] path = vector[int](1, 0)
        cdef Gate* gate
        cdef Arc arc
        while not path.empty():
            tick(self.poller, 8)
            gate = &self.gates[path.back()]
            gate.node = ON_PATH
            if gate.unvisited < 0:
                gate.node = self.add_gate(gate[0])
                path.pop_back()
                continue
            arc = self.arcs[gate.unvisited]
            gate.unvisited = arc.next
            if self.gates[arc.child].node == ON_PATH:
                self.line = arc.line
                self.refuse("this arc closes a cycle")
            if self.gates[arc.child].node == UNSEEN:
                path.push_back(arc.child)
        return 0

    cdef int add_gate(self, Gate gate) except -1:
        cdef vector[int] children, branch
        cdef int at = gate.arcs
        cdef Arc arc
        if at < 0 and gate.letter in (c'o', c'a'):
            self.line = gate.line
            self.refuse("no arc leaves this node; the file may be cut short")
        while at >= 0:
            arc = self.arcs[at]
            at = arc.next
            branch.assign(
                self.literal_nodes.begin() + arc.first_literal, self.literal_nodes.begin() + arc.end_literal
            )
            branch.push_back(self.gates[arc.child].node)
            children.push_back(branch[0] if branch.size() == 1 else self.add(AND, 0, branch, arc.line))
        return self.add(AND if gate.letter in (c'a', c't') else OR, 0, children, gate.line)
