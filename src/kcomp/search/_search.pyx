"""The exhaustive search behind both compiling and counting (Darwiche, 2004).

No decision is made in a branch until the solver has a model for it. So every component searched is
satisfiable, and so are its siblings: what a learnt clause implies in a component follows from that component
alone, and no cached result ever has to be withdrawn.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libcpp.algorithm cimport find
from libcpp.vector cimport vector

from kcomp.base._native cimport Buffer, lowest_bit
from kcomp.base._packing cimport packed, unpack_into
from kcomp.base._poll cimport Poller
from kcomp.cnf._clauses cimport Clauses, clause_begin, clause_count, clause_size
from kcomp.search._branching cimport Branching
from kcomp.search._builders cimport Builder
from kcomp.search._cache cimport Span
from kcomp.search._components cimport Component, Components, Word
from kcomp.search._exhaustive cimport DEEPEST_OUTLINE, Branch, Exhaustive, Level
from kcomp.search._keys cimport Keys, Known
from kcomp.search._ordered cimport OrderedFormula
from kcomp.sat._propagator cimport current_level
from kcomp.sat._solver cimport SATISFIABLE, Solver, model_literal

cdef enum:
    # Decisions between reports of progress, less 1. A report reads the whole stack of components.
    REPORT_MASK = (1 << 14) - 1
    RARE_REPORT_MASK = (1 << 20) - 1
    TALL_STACK = 10_000


# A decision in progress. Its current branch owns the components from `first` to the stack's top.
cdef struct Frame:
    int component
    int lit
    bint in_second
    bint has_model  # false until the second branch needs one: often the cache has all its components
    int first
    int next
    size_t key_start
    int level  # of the solver, before the decision
    int64_t begun  # the steps by then
    bint is_given  # the second branch is another thread's
    double taken_share  # of the search tree, if this is only a branch of another thread's decision


@cython.final
cdef class Search(Exhaustive):
    cdef Solver solver
    cdef Components components
    cdef Keys keys
    cdef Branching branching
    cdef vector[Frame] frames
    cdef Buffer[uint32_t] open_keys
    cdef vector[int] clause
    cdef int given_clauses, taken_clauses

    def __init__(
        self,
        OrderedFormula problem,
        Builder builder,
        double depth_weight,
        double activity_weight,
        bint by_content,
        size_t memory,
        size_t cache_bytes,
    ):
        super().__init__(Poller("compiling"), builder, memory, cache_bytes)
        self.solver = Solver(problem.clauses, problem.variables, self.poller, problem.implied)
        self.solver.phase, self.solver.best_learnt = problem.phase, Clauses()
        self.components = Components(problem.clauses, problem.variables, self.poller)
        self.keys = Keys(self.components, problem.clauses, by_content, min(memory, cache_bytes))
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
        self.frames.assign(1, Frame(0, 0, True, True, 1, 1, 0, 0, 0, False, -1))
        self.builder.clear()
        with nogil:
            self.solver.start(-1)
            for lit in cube:
                if satisfiable and self.solver.state.value[lit] <= 0:
                    satisfiable = self.solver.state.value[lit] == 0 and self.solver.assume(lit, -1) == SATISFIABLE
            if satisfiable:
                self.components.split(0, self.solver.state.trail.data(), self.solver.state.assigned)
                for lit in cube:
                    implied.erase(find(implied.begin(), implied.end(), lit))
                self.builder.open()
                self.builder.add_literals(self.components.implied, self.components.free)
        return satisfiable

    def learnt(self):
        return self.solver.best_learnt

    def trade(self, Clauses pool):
        cdef int index, known = clause_count(pool)
        cdef Clauses own = self.solver.best_learnt
        for index in range(self.given_clauses, clause_count(own)):
            pool.add(clause_begin(own, index), clause_size(own, index))
        for index in range(self.taken_clauses, known):
            self.solver.adopt(clause_begin(pool, index), clause_size(pool, index))
        self.given_clauses, self.taken_clauses = clause_count(own), clause_count(pool)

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

    def counters(self):
        overflows = 0 if self.keys.known is None else self.keys.known.era
        return Exhaustive.counters(self) | self.solver.counters() | {"residue_overflows": overflows}

    def outline(self):
        cdef size_t depth, opened = 0, last = min(self.frames.size(), <size_t>DEEPEST_OUTLINE) - 1
        cdef Frame frame
        levels = []
        for depth in range(last + 1):
            frame, first = self.frames[depth], None
            if depth and frame.in_second:
                first, opened = self.builder.value_at(opened), opened + 1
                if frame.is_given:
                    return [*levels, (frame.lit ^ 1, first, None, True, None)]
            if depth + 1 == self.frames.size():
                model = self.model_of(frame.next, self.components.stack.size())
            else:
                model = self.model_of(frame.next - (depth == last), self.frames[depth + 1].first)
            known = model if frame.has_model or not model else None
            levels.append((frame.lit ^ frame.in_second, first, self.builder.value_at(opened), frame.in_second, known))
            opened += 1
        return levels

    cdef list model_of(self, int first, int end):
        """The solver's last model, over a range of components."""
        cdef int index, at
        cdef Word word
        lits = []
        for index in range(first, end):
            for at in range(self.components.stack[index].first_word, self.components.stack[index].end_word):
                word = self.components.variable_words[at]
                while word.bits:
                    lits.append(model_literal(self.solver, 64 * word.index + lowest_bit(word.bits)))
                    word.bits &= word.bits - 1
        return lits

    def position(self):
        """A second branch without a model has made no decision yet, so it too counts as not begun."""
        cdef vector[Frame] frames
        cdef Frame frame
        cdef size_t depth, opened = 0, end, start = 0
        cdef bint is_cut = False
        trails = []
        for depth in range(self.frames.size()):
            frame = self.frames[depth]
            is_cut = depth > 0 and frame.in_second and (frame.is_given or not frame.has_model)
            frame.is_given, frame.begun = False, 0
            frames.push_back(frame)
            opened += 1 + (depth > 0 and frame.in_second and not is_cut)
            if is_cut:
                break
            end = self.solver.state.assigned
            if depth + 1 < self.frames.size() and self.frames[depth + 1].level < current_level(self.solver.state):
                end = self.solver.state.level_starts[self.frames[depth + 1].level]
            trails.append([self.solver.state.trail[at] for at in range(start, end)])
            start = end
        cdef Components own = self.components
        stack = packed(own.stack), packed(own.variable_words), packed(own.clause_words), packed(self.open_keys)
        return packed(frames), trails, stack, packed(self.solver.model), self.open_values(opened)

    def saved(self, bint with_cache):
        yield from Exhaustive.saved(self, with_cache)
        yield self.keys.saved()
        yield self.solver.learnt_state()

    def restore(self, position, pieces):
        """The learnt clauses come last: with them, more might follow than the components on the stack allow for."""
        Exhaustive.restore(self, position, pieces)
        self.keys.resume(next(pieces))
        if position is not None and not self.go_to(*position):
            self.begin([])
        self.solver.relearn(next(pieces))

    def go_to(self, bytes frames, list trails, stack, bytes model, list values):
        """False if this solver assigns other variables on the way. Then the cache must stand in for the position."""
        cdef vector[Frame] saved
        cdef size_t depth, assigned = 0
        cdef int lit
        unpack_into(saved, frames)
        for depth in range(len(trails)):
            saved[depth].level, assigned = current_level(self.solver.state), assigned + len(trails[depth])
            for lit in trails[depth]:
                if self.solver.state.value[lit] < 0 or not (self.solver.state.value[lit] or self.solver.enter(lit)):
                    self.solver.state.backtrack(0)
                    return False
            if self.solver.state.assigned != assigned:
                return False
        self.frames = saved
        unpack_into(self.solver.model, model)
        unpack_into(self.components.stack, stack[0])
        unpack_into(self.components.variable_words, stack[1])
        unpack_into(self.components.clause_words, stack[2])
        unpack_into(self.open_keys, stack[3])
        self.reopen(values)
        if <size_t>len(trails) < saved.size():
            self.frames.back().level, self.frames.back().in_second = current_level(self.solver.state), False
            self.leave_branch()
        return True

    def share(self, Search first):
        self.keys.common = Known(Clauses(), min(self.memory, self.cache_bytes)) if first is self else first.keys.common
        super().share(first)

    cdef int advance(self, int64_t stop) except -1 nogil:
        cdef Frame* frame
        while self.poller.steps < stop and not self.halted:
            frame = &self.frames.back()
            if frame.next < <int>self.components.stack.size():
                frame.next += 1
                self.visit(frame.next - 1)
            elif self.frames.size() > 1:
                self.leave_branch()
            else:
                return True
        return False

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
            self.cache_hits += 1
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
        cdef int level = current_level(self.solver.state)
        self.frames.push_back(Frame(index, lit, False, True, top, top, key_start, level, self.poller.steps, False, -1))
        self.decisions += 1
        if self.decisions & (REPORT_MASK if self.components.stack.size() < TALL_STACK else RARE_REPORT_MASK) == 0:
            self.poller.done = self.progress()
        self.solver.enter(lit)
        return self.open_branch(self.solver.state.level_starts.back())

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

    cdef int open_branch(self, size_t trail_start) except -1 nogil:
        self.components.split(
            self.frames.back().component,
            self.solver.state.trail.data() + trail_start,
            self.solver.state.assigned - trail_start,
        )
        self.builder.open()
        return self.builder.add_literals(self.components.implied, self.components.free)

    cdef void undo_branch(self) noexcept nogil:
        self.components.pop_to(self.frames.back().first)
        self.solver.state.backtrack(self.frames.back().level)

    cdef int leave_branch(self) except -1 nogil:
        """Go on to the second branch, or else finish the decision."""
        cdef Frame* frame = &self.frames.back()
        self.undo_branch()
        if frame.in_second:
            return self.finish_decision(True)
        frame.in_second, frame.has_model, frame.next = True, False, frame.first
        if frame.is_given:
            return self.wait_at(self.frames.size() - 1)
        if self.solver.attempt(frame.lit ^ 1):
            return self.open_branch(self.solver.state.level_starts.back())
        self.undo_branch()
        return self.finish_decision(False)

    cdef int finish_decision(self, bint both) except -1 nogil:
        cdef Frame frame = self.frames.back()
        self.frames.pop_back()
        if frame.taken_share < 0:
            self.builder.close(frame.lit, both)
            return self.keep_result(frame.key_start, frame.begun)
        if both:
            self.builder.close(frame.lit ^ 1, False)
        self.components.pop_to(frame.component)
        return self.answer(both)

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
            return self.keep_result(key_start, self.poller.steps)
        self.open_keys.truncate(key_start)
        cdef vector[int] no_literals
        for i in range(self.clause.size()):
            self.clause[i] >>= 1
        return self.builder.add_literals(no_literals, self.clause)

    cdef int keep_result(self, size_t key_start, int64_t begun) except -1 nogil:
        self.keep(self.key_from(key_start), self.builder.result, begun)
        self.open_keys.truncate(key_start)
        return self.builder.add_result(self.builder.result)

    cdef inline Span key_from(self, size_t start) noexcept nogil:
        return Span(self.open_keys.data() + start, self.open_keys.size() - start)

    cdef int pack(self, Branch branch, int depth) except -1:
        cdef Frame* frame = &self.frames[depth]
        cdef const int* trail = self.solver.state.trail.data()
        frame.is_given, branch.lit, branch.model = True, frame.lit ^ 1, self.solver.model
        branch.context.assign(trail, trail + self.solver.state.level_starts[frame.level])
        self.components.pack(frame.component, branch.component)
        return 0

    cdef int unpack(self, Branch branch) except -1 nogil:
        """This solver's learnt clauses may imply more than the giver's did, so the split reads the whole trail."""
        cdef int lit, index = self.components.stack.size(), level = current_level(self.solver.state)
        self.components.unpack(branch.component)
        branch.depth = self.frames.size()
        self.frames.push_back(
            Frame(index, branch.lit ^ 1, True, False, index + 1, index + 1, 0, level, 0, False, branch.share)
        )
        self.solver.model = self.solver.phase = branch.model
        for lit in branch.context:
            assert self.solver.state.value[lit] >= 0, "the context has a model"
            if not self.solver.state.value[lit]:
                self.solver.enter(lit)
        assert self.solver.state.value[branch.lit] <= 0, "the giver's branch has a model"
        if not self.solver.state.value[branch.lit] and self.solver.attempt(branch.lit):
            return self.open_branch(0)
        self.undo_branch()
        return self.finish_decision(False)

    cdef int resume(self, bint holds) except -1 nogil:
        return self.finish_decision(holds)

    cdef int drop_root(self) except -1:
        self.components.pop_to(1)
        return 0

    cdef int height(self) noexcept nogil:
        return self.frames.size()

    cdef Level level(self, int depth) noexcept nogil:
        cdef Frame* frame = &self.frames[depth]
        return Level(frame.in_second, not frame.is_given, frame.first, frame.next, frame.begun, 0.5, frame.taken_share)

    cdef int component_size(self, int index) noexcept nogil:
        return self.components.stack[index].size
