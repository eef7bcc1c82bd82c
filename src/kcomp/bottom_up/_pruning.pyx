"""Dropping the states that no model reaches, by SAT calls or by a circuit, for as long as that pays."""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from kcomp.base._column cimport ROWS, Column, no_rows, to_columns
from kcomp.base._native cimport count_bits
from kcomp.base._poll cimport tick
from kcomp.bottom_up._frontier cimport Crossing, Frontier, has
from kcomp.cnf._clauses cimport Clauses
from kcomp.queries._nodes cimport AND, LITERAL, Nodes, node_count
from kcomp.sat._solver cimport UNSATISFIABLE, Solver

cdef enum:
    FEWEST_TO_FILTER = 16  # states, for a pass over the circuit
    FILTERED_PER_KILL = 10  # a level is filtered for as long as one state in this many is dead
    FREE_STEPS = 5_000_000  # for calls that probe how many states are dead,
    PROBING_SHARE = 10  # and then a tenth of all other work
    OFFSPRING = 12  # the states that a dead one is taken to lead to
    MOST_SAVED_CALLS = 30
    CONFLICT_LIMIT = 100
    MOST_CORE_BITS = 1 << 15  # in all the cores of a level


@cython.final
cdef class Pruner:
    """`solver` must have found a model of the clauses. What it learns on one state helps on all later ones.
    A refutation also leaves a core: the bits of the state that it used. Any state of the level with those is dead.

    A decomposable `circuit` of the clauses, if a search has made one, answers in its place, for 256 states at a time.
    """

    def __init__(self, Clauses clauses, Solver solver, Nodes circuit):
        self.clauses, self.solver, self.circuit, self.poller = clauses, solver, circuit, solver.state.poller
        self.bit_of.assign(solver.state.variables + 1, 0)

    def begin_level(self, double expected_states):
        self.states_to_filter, self.expected_states = FEWEST_TO_FILTER, expected_states
        self.cores.clear()

    cdef int filter(self, Frontier frontier, uint64_t* states, int count, Column alive) except -1 nogil:
        """Begin on up to 256 states. Those that a core or the circuit shows to be dead are left out of `self.alive`."""
        self.alive, self.batch, self.batch_size, self.has_columns = alive, states, count, False
        if self.circuit is None:
            return 0 if self.cores.empty() else self.apply_cores(frontier, 0)
        return self.ask_circuit(frontier) if count >= FEWEST_TO_FILTER and self.states_to_filter > 0 else 0

    cdef int make_columns(self, Frontier frontier) except -1 nogil:
        cdef int words = frontier.residue_words + frontier.witness_words, row
        cdef uint64_t* rows[ROWS]
        if not self.has_columns:
            for row in range(ROWS):
                rows[row] = self.batch + min(row, self.batch_size - 1) * <size_t>words
            self.columns.resize(64 * words)
            to_columns(rows, words, self.columns.data())
            tick(self.poller, 4 * self.columns.size())
        self.has_columns = True
        return 0

    cdef int apply_cores(self, Frontier frontier, size_t start) except -1 nogil:
        """Each core ends with -1."""
        cdef Column rows = self.alive, before = self.alive
        cdef size_t at
        self.make_columns(frontier)
        tick(self.poller, (self.cores.size() - start) // 2)
        for at in range(start, self.cores.size()):
            if self.cores[at] >= 0:
                rows = rows & self.columns[self.cores[at]]
            else:
                rows = self.alive = self.alive & ~rows
        for at in range(ROWS // 64):
            self.killed += count_bits(before.word(at) ^ self.alive.word(at))
        return 0

    cdef int ask_circuit(self, Frontier frontier) except -1 nogil:
        cdef int row
        self.make_columns(frontier)
        self.false_in.resize(2 * self.solver.state.variables + 2, no_rows())
        self.falsify(frontier, False)
        self.evaluate()
        self.falsify(frontier, True)
        for row in range(self.batch_size):
            if self.alive.has(row):
                self.calls, self.refuted = self.calls + 1, self.refuted + (not self.values.back().has(row))
                self.states_to_filter += FILTERED_PER_KILL * (not self.values.back().has(row)) - 1
        self.alive.keep(self.values.back())
        return 0

    cdef int falsify(self, Frontier frontier, bint clearing) except -1 nogil:
        """Mark the rows in which each literal is false: by the residue, or in a slice of the witness."""
        cdef Column* witness = self.columns.data() + 64 * frontier.residue_words
        cdef Crossing own
        cdef int at, lit, index
        for at in range(2 * frontier.boundary.size()):
            lit = 2 * frontier.boundary[at >> 1] + 1 - (at & 1)
            self.false_in[lit] = no_rows()
            if not clearing:
                self.false_in[lit] = self.columns[at]
        for index in frontier.inner_example:
            own = frontier.crossing[index]
            for at in range(own.begin, own.end):
                lit = self.clauses.lits[at]
                self.false_in[lit] = no_rows() if clearing else self.false_in[lit] | witness[own.inner]
        return 0

    cdef int evaluate(self) except -1 nogil:
        """For each node, the rows in which it still has a model."""
        cdef int node
        cdef uint32_t i
        cdef Column value
        self.values.resize(node_count(self.circuit))
        for node in range(node_count(self.circuit)):
            tick(self.poller, 1 + self.circuit.start[node + 1] - self.circuit.start[node])
            if self.circuit.kind[node] == LITERAL:
                value = ~self.false_in[self.circuit.label[node]]
            elif self.circuit.kind[node] == AND:
                value = ~no_rows()
                for i in range(self.circuit.start[node], self.circuit.start[node + 1]):
                    value = value & self.values[self.circuit.children[i]]
            else:
                value = no_rows()
                for i in range(self.circuit.start[node], self.circuit.start[node + 1]):
                    value = value | self.values[self.circuit.children[i]]
            self.values[node] = value
        return 0

    cdef int may_have_model(self, Frontier frontier, const uint64_t* state) except -1 nogil:
        """False only if the solver refutes the state.

        A call costs as much as many states. Each dead state earns calls for the work that its offspring would have
        made, so the solver stays on for as long as enough states are dead.
        """
        cdef int64_t start = self.poller.steps, other_steps = start - self.solver_steps
        cdef bint is_probe = self.calls_earned < 1
        cdef double saved
        self.states += 1
        if self.circuit is not None or (is_probe and self.probing_steps > FREE_STEPS + other_steps // PROBING_SHARE):
            return True
        cdef bint possible = self.has_model(frontier, state)
        if not possible and self.cores.size() < MOST_CORE_BITS:
            self.keep_core(frontier)
        self.calls, self.refuted = self.calls + 1, self.refuted + (not possible)
        self.solver_steps += self.poller.steps - start
        self.probing_steps += (self.poller.steps - start) * is_probe
        if possible:
            self.calls_earned = max(self.calls_earned - 1, 0)
        else:
            # With more states than the samples foretold, the dead ones are multiplying.
            saved = OFFSPRING * max(1, frontier.count / self.expected_states) * other_steps / self.states
            saved *= max(self.killed / <double>self.refuted, 1)
            self.calls_earned += saved * self.calls / (self.solver_steps + 1.0)
            self.calls_earned = min(self.calls_earned, MOST_SAVED_CALLS)
        return possible

    cdef int has_model(self, Frontier frontier, const uint64_t* state) except -1 nogil:
        """A longer rest is imposed by falsifying the slice of a clause that has it."""
        cdef int literals = 2 * frontier.boundary.size(), at
        cdef Crossing own
        self.solver.state.backtrack(0)
        self.refused = 0
        tick(self.poller, (literals + frontier.crossing.size()) // 2)
        for at in range(literals):
            if has(state, at) and not self.require(2 * frontier.boundary[at >> 1] + (at & 1), at):
                return False
        for own in frontier.crossing:
            if own.outer >= literals and has(state, own.outer) and has(state + frontier.residue_words, own.inner):
                for at in range(own.begin, own.end):
                    if not self.require(self.clauses.lits[at] ^ 1, 64 * frontier.residue_words + own.inner):
                        return False
        return self.solver.allows_trail(CONFLICT_LIMIT) != UNSATISFIABLE

    cdef int require(self, int lit, int bit) except -1 nogil:
        """`bit` of the state asks for the literal."""
        if self.solver.state.value[lit] < 0:
            self.refused, self.refused_bit = lit, bit
            return False
        if self.solver.state.value[lit]:
            return True
        self.bit_of[lit >> 1] = bit
        return self.solver.attempt(lit)

    cdef int keep_core(self, Frontier frontier) except -1 nogil:
        """The decisions behind the refused literal, or else behind the clause that the solver has just learnt."""
        cdef size_t start = self.cores.size()
        cdef int lit
        if self.refused:
            self.solver.learner.clause.assign(1, self.refused)
            self.cores.push_back(self.refused_bit)
        self.solver.learner.find_decisions()
        for lit in self.solver.learner.clause:
            self.cores.push_back(self.bit_of[lit >> 1])
        self.cores.push_back(-1)
        return self.apply_cores(frontier, start)
