"""All optima, in whichever of two ways comes first.

One compiles the hard clauses with a variable for each soft one, and keeps the cheapest branches, so its cost goes
by width. The other turns the cores into a formula, and its cost goes by how far the optimum is from 0.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress

from kcomp.base.errors import MemoryLimitError
from kcomp.base.turns import finished
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.domain import Domain
from kcomp.cnf.gates import Gates
from kcomp.compile import search
from kcomp.compile.attempt import SLICE, Follower, Task
from kcomp.compile.circuit_goal import CircuitGoal
from kcomp.compile.settings import Settings
from kcomp.maxsat.cores import CoreSearch, Soft, Sum
from kcomp.queries._nodes import Nodes
from kcomp.queries._numbers import Costs
from kcomp.queries._passes import evaluate
from kcomp.queries._store import constant
from kcomp.queries._transform import rewrite, smooth
from kcomp.queries.enumeration import first_model
from kcomp.queries.question import Question
from kcomp.queries.ranking import whole_costs

_GRACE = 15  # slices that the compiler may go on for once the cores are known,
_GRACE_GROWTH = 10  # and this many times that if it promises to end by then


class _OvertakenError(Exception):
    pass


class _Cores:
    """The rival of the compiler. Sums can make a wide formula, so it yields to a compiler that is nearly done."""

    memory_share = 0.25

    def __init__(self, cores: CoreSearch) -> None:
        self.work, self._credit, self._slices = cores.run(), 0.0, 0
        self._finished_at = math.inf

    def follow(self, formula: object) -> None:
        pass

    def advance(self) -> bool:
        self._credit += SLICE
        while self._credit > 0:
            self._credit -= next(self.work, math.inf)
        return self._credit == -math.inf

    def take_turn(self, slices_left: float) -> None:
        self._slices += 1
        if self.advance():
            self._finished_at = min(self._finished_at, self._slices)
        deadline = 2 * self._finished_at + _GRACE
        if self._slices > deadline and self._slices + slices_left > _GRACE_GROWTH * deadline:
            raise _OvertakenError


def all_optima(hard: Clauses, soft: Sequence[Soft], domain: Domain) -> Nodes | Clauses:
    """A circuit over the domain's own variables, or clauses with helpers. Any that `hard` has are defined there."""
    total = max(domain.variables, hard.largest)
    cores = CoreSearch(hard, soft, total)
    rival = _Cores(cores)
    if not (rival.advance() and not any(isinstance(meaning, Sum) for meaning in cores.meanings)):
        with suppress(_OvertakenError, MemoryLimitError):
            return _pruned(hard, soft, domain, Settings(), [rival])[1]
        finished(rival.work)
        if not cores.is_done:  # the memory ran out in its own turn
            raise MemoryLimitError("memory limit reached")
    return _formula_of(cores, hard, total)


def cheapest_model(hard: Clauses, soft: Sequence[Soft], variables: int, seed: int) -> tuple[int, set[int] | None]:
    cost, nodes = _pruned(hard, soft, Domain(variables), Settings(seed=seed), [])
    model = first_model(Question(nodes, Domain(variables), ()))
    return cost, None if model is None else set(model)


def _pruned(
    hard: Clauses, soft: Iterable[Soft], domain: Domain, settings: Settings, rivals: Sequence[Follower]
) -> tuple[int, Nodes]:
    """The least cost, and the circuit of the models that have it."""
    gates, costs = Gates(max(domain.variables, hard.largest)), Counter[int]()
    gates.clauses = hard.copy()
    for weight, clause in soft:
        if weight:
            costs[-gates.disjunction(clause)] += weight
    # Each is defined both ways, so forgetting it leaves the circuit deterministic.
    helpers = range(domain.variables + 1, gates.total + 1)
    task = Task(gates.clauses, [*domain.own, *helpers] if domain.internal else None)
    outcome = search.reach(CircuitGoal(settings), task, None, settings, rivals)
    if outcome is None:
        return 0, constant(False)
    nodes = smooth(outcome.result, sorted(set(map(abs, costs))))
    least = whole_costs(nodes.largest, costs)
    cost = int(evaluate(nodes, least, True))
    forgotten: dict[int, int] = {sign * variable: True for variable in helpers for sign in (1, -1)}
    return cost, rewrite(nodes, forgotten, costs=least if isinstance(least, Costs) else least.ranks())


def _formula_of(cores: CoreSearch, hard: Clauses, variables: int) -> Clauses:
    """The hard clauses and every wish that is left, with each new variable defined both ways."""
    if cores.best is None:
        return Clauses([[]])
    required = {*cores.wishes, *cores.granted}
    used: set[int] = set()  # by the meaning of another
    for meaning in reversed(cores.meanings):
        wishes, parts = (meaning.limits, meaning.members) if isinstance(meaning, Sum) else (meaning[:1], meaning[1])
        if any(wish in required or wish in used for wish in wishes):
            used.update(parts)
    gates, image = Gates(variables), dict[int, int]()
    gates.clauses = hard.copy()
    for meaning in cores.meanings:
        if isinstance(meaning, Sum):
            needed = [at for at, wish in enumerate(meaning.limits, 1) if wish in required or wish in used]
            if needed:
                counter = gates.counter([-image.get(wish, wish) for wish in meaning.members], needed[-1] + 1)
                image.update({meaning.limits[most - 1]: -counter[most] for most in needed})
            continue
        wish, clause = meaning[0], [image.get(literal, literal) for literal in meaning[1]]
        if wish in used:
            image[wish] = gates.disjunction(clause)
        elif wish in required:
            gates.clauses.append(clause)
            required.remove(wish)
    for wish in sorted(required):
        gates.clauses.append([image.get(wish, wish)])
    return gates.clauses
