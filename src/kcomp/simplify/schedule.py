"""The schedule of simplifications that run before a search."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager

from kcomp.base import findings, scheduler, stats
from kcomp.base._poll import Poller
from kcomp.base.scheduler import Work
from kcomp.cnf._clauses import Clauses
from kcomp.sat._solver import Solver
from kcomp.sat._xors import Xors
from kcomp.sat.first_model import FIRST_CONFLICT_LIMIT, seek_model
from kcomp.simplify._backbone import Backbone, fix_backbone
from kcomp.simplify._equivalences import merge_equivalent, sweep
from kcomp.simplify._pigeonholes import pigeonhole_consequences
from kcomp.simplify._reduced import Reduced
from kcomp.simplify._redundancy import drop_redundant
from kcomp.simplify._vivify import strengthen

_EFFORT = 20_000_000  # steps for one pass: about 50 ms, which is start-up's own cost
_EFFORT_PER_LITERAL = 8  # so that a pass can at least read a large formula
_BACKBONE_EFFORTS = 4  # the backbone's models also feed sweeping
_ELIMINATION_EFFORTS = 8  # elimination is the pass that gains the most
_CONFLICTS_PER_TURN = 5000  # for one test of the backbone, which the next turn takes up again
_PIGEON_EFFORT_PER_LITERAL = 30
_MOST_PIGEON_VARIABLES = 20_000  # its tables would cost a larger formula more than it is likely to gain
_MOST_ROUNDS = 3
_PROGRESS = 0.5  # another round follows only if this one left at most this share of the literals
_TOLERATED_BITS = 1  # a smaller formula is worth a bound up to twice as large


def simplifying(
    clauses: Clauses,
    shown: Iterable[int] | None,
    without: Collection[str],
    difficulty: Callable[[Reduced], float] = lambda _: 0,
    counting: bool = False,
    weighted: Iterable[int] = (),
    model: list[int] | None = None,
) -> Work[Reduced | None]:
    """A smaller formula with no unit clause, or None if there is no model.

    With its `image`, the result is equivalent over the shown variables. With `counting` it need
    only keep the count. Elimination is undone where it raises `difficulty`. A known `model` spares the search for one.
    """
    formula, effort = Reduced(clauses, shown, weighted), effort_for(clauses)
    if model:
        formula.prefer(model)
    with simplification("first", formula):
        if "parity" not in without and not _eliminate_parities(formula, counting, without, effort):
            return None
        count_pigeons(formula, without, implied=True)
        if not (solver := (yield from _with_model(formula, without, effort))):
            return None
        findings.current().satisfiable = True
        turns = _Turns(formula.poller)
        if "backbone" not in without:
            tests = Backbone(solver)
            while not tests.run(scheduler.SLICE) and formula.poller.steps < turns.start + _BACKBONE_EFFORTS * effort:
                yield from turns.pause()
            del tests
        eliminating = "elimination" not in without and (counting or shown is not None)
        for _ in range(_MOST_ROUNDS):
            yield from turns.pause()
            _merge(formula, solver, without, effort)
            del solver
            yield from turns.pause()
            if eliminating:
                _eliminate(formula, counting, _ELIMINATION_EFFORTS * effort, None)
            before = formula.clauses.literal_count
            _shorten(formula, without, effort)
            yield from turns.pause()
            if eliminating:
                _eliminate(formula, counting, _ELIMINATION_EFFORTS * effort, difficulty)
            solver = _restarted(formula)
            if formula.clauses.literal_count >= _PROGRESS * before:
                break
        formula.absorb(solver)
    return formula


class _Turns:
    """Lets other engines have their share of a long simplification. A short one is not interrupted."""

    def __init__(self, poller: Poller) -> None:
        self._poller, self.start, self._told = poller, poller.steps, poller.steps

    def pause(self) -> Work[None]:
        if (steps := self._poller.steps - self._told) >= scheduler.SLICE:
            self._told += steps
            yield steps


def _with_model(formula: Reduced, without: Collection[str], effort: int) -> Work[Solver | None]:
    """A solver that has a model. If that is slow to find, units and equivalences go first."""
    solver, before = formula.solver(), formula.poller.steps
    if (answer := solver.solve(FIRST_CONFLICT_LIMIT)) is not None:
        stats.add(solver.counters())
        return solver if answer else None
    yield formula.poller.steps - before
    if "equivalences" not in without:
        merge_equivalent(formula, solver, effort)
        formula.absorb(solver)
        solver = formula.solver()
    spent = formula.poller.steps - before
    found = yield from seek_model(solver, formula.clauses, formula.variables, formula.poller, without, spent)
    return solver if found else None


@contextmanager
def simplification(name: str, formula: Reduced) -> Iterator[None]:
    """A block whose time and effect on the formula go into the statistics."""

    def sizes() -> dict[str, int]:
        clauses = formula.clauses
        return {"variables": formula.occurring_count, "clauses": len(clauses), "literals": clauses.literal_count}

    before = sizes() if stats.current() else {}
    with stats.stage("simplifying"):
        yield
    stats.append("simplified", lambda: {"pass": name} | {key: [before[key], left] for key, left in sizes().items()})


def count_pigeons(formula: Reduced, without: Collection[str], implied: bool) -> None:
    if "pigeonholes" not in without and formula.variables <= _MOST_PIGEON_VARIABLES:
        effort = _PIGEON_EFFORT_PER_LITERAL * formula.clauses.literal_count
        if len(found := pigeonhole_consequences(formula.clauses, formula.poller, min(effort, _EFFORT))):
            stats.add({"pigeonhole_clauses": len(found)})
            formula.add(found, implied)


def effort_for(clauses: Clauses) -> int:
    """Steps for one pass."""
    return _EFFORT + _EFFORT_PER_LITERAL * clauses.literal_count


def settle(formula: Reduced, without: Collection[str], effort: int) -> Work[bool]:
    """As `tidy`, with no limit on any one test of the backbone. True if that is then known in full."""
    solver, stop, is_whole = _restarted(formula), formula.poller.steps + effort, "backbone" in without
    while not is_whole and formula.poller.steps < stop:
        is_whole = fix_backbone(solver, scheduler.SLICE, _CONFLICTS_PER_TURN)
        yield 0
    _merge(formula, solver, without, effort // 2)
    is_whole &= formula.poller.steps < stop
    del solver
    _shorten(formula, without, effort_for(formula.clauses))
    formula.absorb(_restarted(formula))
    yield 0
    return is_whole


def tidy(formula: Reduced, without: Collection[str], effort: int) -> None:
    """One round of all that keeps the formula equivalent. It leaves no unit clause."""
    solver = _restarted(formula)
    if "backbone" not in without:
        fix_backbone(solver, effort)
    _merge(formula, solver, without, effort)
    del solver
    _shorten(formula, without, effort)
    formula.absorb(_restarted(formula))


def _eliminate_parities(formula: Reduced, counting: bool, without: Collection[str], effort: int) -> bool:
    """False if there is no model."""
    xors = Xors(formula.clauses, formula.poller)
    if not xors.rows:
        return True
    from kcomp.simplify._parity import eliminate_parities

    return eliminate_parities(formula, xors, counting, "elimination" not in without, _ELIMINATION_EFFORTS * effort)


def _merge(formula: Reduced, solver: Solver, without: Collection[str], effort: int) -> None:
    if "equivalences" not in without:
        merge_equivalent(formula, solver, effort)
        if "sweeping" not in without:
            sweep(formula, solver, effort // 2)
    formula.absorb(solver)


def _shorten(formula: Reduced, without: Collection[str], effort: int) -> None:
    if "vivification" not in without:
        solver = _restarted(formula)
        strengthen(formula, solver, effort)
        formula.absorb(solver)
        del solver
    if "redundancy" not in without:
        drop_redundant(formula, effort)


def _restarted(formula: Reduced) -> Solver:
    solver = formula.solver()
    solver.solve()
    return solver


def _eliminate(formula: Reduced, defined: bool, effort: int, difficulty: Callable[[Reduced], float] | None) -> None:
    """Without `difficulty`, only what cannot widen the formula."""
    from kcomp.simplify._eliminate import GENTLE, eliminate

    eliminate(formula, defined, GENTLE, effort)
    if difficulty is None:
        return
    gentle, size = formula.snapshot(), formula.determined()
    eliminate(formula, defined, 0, effort)
    if defined and formula.determined() == size and not formula.hidden():
        return
    bold, after = formula.snapshot(), difficulty(formula)
    formula.roll_back(gentle)
    if after < difficulty(formula) + _TOLERATED_BITS:
        formula.roll_back(bold)
