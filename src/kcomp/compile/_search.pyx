"""The exhaustive search behind both compiling and counting (Darwiche, 2004).

No decision is made in a branch until the solver has a model for it. So every component searched is
satisfiable, and so are its siblings: what a learnt clause implies in a component follows from that component
alone, and no cached result ever has to be withdrawn.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libcpp.algorithm cimport find
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer
from kcomp.base._poll cimport Poller
from kcomp.cnf._clauses cimport clause_begin, clause_size
from kcomp.compile._branching cimport Branching
from kcomp.compile._builders cimport Builder
from kcomp.compile._cache cimport LEAST_CACHE_SHARE, Cache, Span
from kcomp.compile._components cimport Component, Components
from kcomp.compile._keys cimport Keys
from kcomp.compile._problem cimport Problem
from kcomp.sat._propagator cimport current_level
from kcomp.sat._solver cimport SATISFIABLE, Solver, model_literal

cdef enum:
    # Decisions between reports of progress, less 1. A report reads the whole stack of components.
    REPORT_MASK = (1 << 14) - 1
    RARE_REPORT_MASK = (1 << 20) - 1
    TALL_STACK = 10_000
    DEEPEST_PROGRESS = 200  # a frame below this stands for no share that matters


# A decision in progress. Its current branch owns the components from `first` to the stack's top.
cdef struct Frame:
    int component
    int lit
    bint in_second
    bint has_model  # false until the second branch needs one: often the cache has all its components
    int first
    int next
    size_t key_start


@cython.final
cdef class Search:
    """`memory` is the bytes that the cache and the result may take together."""

    cdef Poller poller
    cdef Solver solver
    cdef Components components
    cdef Keys keys
    cdef Cache cache
    cdef Branching branching
    cdef Builder builder
    cdef public size_t memory, cache_bytes
    cdef vector[Frame] frames
    cdef int base_level
    cdef Buffer[uint32_t] open_keys
    cdef vector[int] clause
    cdef readonly int64_t decisions

    def __init__(
        self,
        Problem problem,
        Builder builder,
        double depth_weight,
        double activity_weight,
        bint by_content,
        size_t memory,
        size_t cache_bytes,
    ):
        self.poller = Poller("compiling")
        self.builder, self.memory, self.cache_bytes = builder, memory, cache_bytes
        self.solver = Solver(problem.clauses, problem.variables, self.poller, problem.implied)
        self.solver.phase = problem.phase
        self.components = Components(problem.clauses, problem.variables, self.poller)
        self.keys = Keys(self.components, problem.clauses, by_content)
        self.cache = Cache(self.poller)
        self.branching = Branching(problem, self.components, self.solver.learner, depth_weight, activity_weight)
        self.begin([])

    def begin(self, vector[int] cube):
        """Start over for the models that hold the literal codes in `cube`; false if there are none.

        The cache and learnt clauses stay. The result leaves out the cube's own literals.
        """
        cdef int lit
        cdef bint satisfiable = True
        cdef vector[int]* implied = &self.components.implied
        self.solver.state.backtrack(0)
        self.components.pop_to(1)
        self.open_keys.truncate(0)
        self.frames.assign(1, Frame(0, 0, True, True, 1, 1, 0))
        self.builder.clear()
        with nogil:
            self.solver.start(-1)
            for lit in cube:
                if satisfiable and self.solver.state.value[lit] <= 0:
                    satisfiable = self.solver.state.value[lit] == 0 and self.solver.assume(lit, -1) == SATISFIABLE
            if satisfiable:
                self.base_level = current_level(self.solver.state)
                self.components.split(0, self.solver.state.trail.data(), self.solver.state.assigned)
                for lit in cube:
                    implied.erase(find(implied.begin(), implied.end(), lit))
                self.builder.open()
                self.builder.add_literals(self.components.implied, self.components.free)
        return satisfiable

    def most_active(self):
        """The shown variables that took part in conflicts, the most active first."""
        cdef vector[int] lits = range(2, 2 * self.solver.state.variables + 2, 2)
        cdef int lit
        self.branching.keep_shown(lits)
        ranked = sorted([(-self.solver.learner.order.score[lit >> 1], lit >> 1) for lit in lits])
        return [variable for score, variable in ranked if score]

    def decided(self):
        """The variables of the decisions in progress, from the top."""
        return [self.frames[depth].lit >> 1 for depth in range(1, self.frames.size())]

    @property
    def has_models(self):
        """After `begin` has said so, always."""
        return True

    @property
    def conflicts(self):
        return self.solver.learner.conflicts

    @property
    def steps(self):
        return self.poller.steps

    @property
    def evictions(self):
        return self.cache.evictions

    @property
    def done(self):
        return self.progress()

    def run(self, int64_t effort):
        """Go on for about `effort` steps; true once the builder holds the whole result."""
        cdef int64_t stop = self.poller.steps + effort
        cdef Frame* frame
        cdef bint finished = False
        with nogil:
            while self.poller.steps < stop and not finished:
                frame = &self.frames.back()
                if frame.next < <int>self.components.stack.size():
                    frame.next += 1
                    self.visit(frame.next - 1)
                elif self.frames.size() > 1:
                    self.leave_branch()
                else:
                    finished = True
        return finished

    cdef int visit(self, int index) except -1 nogil:
        """Add a component to the current branch if its value is at hand, or else decide in it."""
        cdef Component component = self.components.stack[index]
        cdef size_t key_start = self.open_keys.size()
        cdef Span result
        if not self.branching.has_shown(component):
            # It is true if it has a model, and only the solver can say.
            return 0 if self.frames.back().has_model else self.find_model(key_start)
        self.keys.append(component, self.solver.state.value.data(), self.open_keys)
        if self.cache.find(self.key_from(key_start), &result):
            self.open_keys.truncate(key_start)
            return self.builder.add_result(result)
        if not self.frames.back().has_model and not self.find_model(key_start):
            return 0
        self.components.load(component)
        cdef int clause = self.components.sole_clause(component)
        cdef int variable = self.branching.choose(component) if clause < 0 else 0
        self.components.unload(component)
        if clause >= 0:
            return self.add_clause(clause, key_start)
        # The model's own value goes first: it needs no search.
        cdef int lit = model_literal(self.solver, variable), top = self.components.stack.size()
        assert variable and self.solver.state.value[lit] == 0, "a component's variables are unassigned"
        assert current_level(self.solver.state) == self.base_level + <int>self.frames.size() - 1, "a level a frame"
        self.frames.push_back(Frame(index, lit, False, True, top, top, key_start))
        self.decisions += 1
        if self.decisions & (REPORT_MASK if self.components.stack.size() < TALL_STACK else RARE_REPORT_MASK) == 0:
            self.poller.done = self.progress()
        self.solver.enter(lit)
        return self.open_branch()

    cdef int find_model(self, size_t key_start) except -1 nogil:
        """Check the current branch. If it has no model, drop it with its keys and finish the decision."""
        cdef Frame* frame = &self.frames.back()
        if self.solver.complete():
            frame.has_model = True
            return True
        self.open_keys.truncate(key_start)
        self.builder.discard()
        self.undo_branch()
        self.finish_decision(False)
        return False

    cdef int open_branch(self) except -1 nogil:
        cdef size_t trail_start = self.solver.state.level_starts.back()
        self.components.split(
            self.frames.back().component,
            self.solver.state.trail.data() + trail_start,
            self.solver.state.assigned - trail_start,
        )
        self.builder.open()
        return self.builder.add_literals(self.components.implied, self.components.free)

    cdef void undo_branch(self) noexcept nogil:
        self.components.pop_to(self.frames.back().first)
        self.solver.state.backtrack(self.base_level + self.frames.size() - 2)

    cdef int leave_branch(self) except -1 nogil:
        """Go on to the second branch, or else finish the decision."""
        cdef Frame* frame = &self.frames.back()
        self.undo_branch()
        if frame.in_second:
            return self.finish_decision(True)
        if self.solver.attempt(frame.lit ^ 1):
            frame.in_second, frame.has_model, frame.next = True, False, frame.first
            return self.open_branch()
        self.undo_branch()
        return self.finish_decision(False)

    cdef int finish_decision(self, bint both) except -1 nogil:
        cdef Frame frame = self.frames.back()
        self.frames.pop_back()
        self.builder.close(frame.lit, both)
        return self.keep_result(frame.key_start)

    cdef int add_clause(self, int clause, size_t key_start) except -1 nogil:
        """A component that is one clause needs no search. A hidden literal can always satisfy it."""
        cdef const int* lits = clause_begin(self.components.long_clauses, clause)
        cdef int i
        self.clause.clear()
        for i in range(clause_size(self.components.long_clauses, clause)):
            if self.solver.state.value[lits[i]] == 0:
                self.clause.push_back(lits[i])
        cdef size_t size = self.clause.size()
        self.branching.keep_shown(self.clause)
        if self.clause.size() == size:
            self.builder.clause(self.clause)
            return self.keep_result(key_start)
        self.open_keys.truncate(key_start)
        cdef vector[int] no_literals
        for i in range(self.clause.size()):
            self.clause[i] >>= 1
        return self.builder.add_literals(no_literals, self.clause)

    cdef int keep_result(self, size_t key_start) except -1 nogil:
        cdef size_t taken = min(self.builder.bytes_needed(), self.memory - self.memory // LEAST_CACHE_SHARE)
        self.cache.store(
            self.key_from(key_start), self.builder.result, min(self.cache_bytes, self.memory - taken)
        )
        self.open_keys.truncate(key_start)
        return self.builder.add_result(self.builder.result)

    cdef inline Span key_from(self, size_t start) noexcept nogil:
        return Span(self.open_keys.data() + start, self.open_keys.size() - start)

    cdef double progress(self) noexcept nogil:
        """The share of the search tree that is behind us, weighing components by their size."""
        cdef double done = 0, share = 1, total
        cdef int depth, i, end, frames = self.frames.size()
        cdef Frame frame
        for depth in range(min(frames, DEEPEST_PROGRESS)):
            frame = self.frames[depth]
            if depth:
                share /= 2
                done += share * frame.in_second
            if depth + 1 == frames:
                break
            end, total = self.frames[depth + 1].first, 0
            for i in range(frame.first, end):
                total += self.components.stack[i].size ** 2.0
            for i in range(frame.first, frame.next - 1):
                done += share * self.components.stack[i].size ** 2.0 / total
            share *= self.components.stack[frame.next - 1].size ** 2.0 / total
        return done
