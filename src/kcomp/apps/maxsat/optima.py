"""All optima, in whichever of two ways comes first.

One compiles the hard clauses with a variable for each soft one, and keeps the cheapest branches, so its cost goes
by width. The other turns the cores into a formula, and its cost goes by how far the optimum is from 0.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from kcomp.apps.maxsat.cores import CoreSearch, CoreSum, Soft
from kcomp.base import scheduler
from kcomp.base.scheduler import Engine, Work, finished, race, while_it_fits
from kcomp.cnf._clauses import Clauses
from kcomp.cnf.domain import Domain
from kcomp.cnf.gates import Gates
from kcomp.compile.circuit_goal import CircuitGoal
from kcomp.compile.stages import Stages
from kcomp.queries._nodes import Nodes
from kcomp.queries._numbers import Costs
from kcomp.queries._passes import evaluate
from kcomp.queries._store import constant
from kcomp.queries._transform import rewrite, smooth
from kcomp.queries.enumeration import first_model
from kcomp.queries.question import Question
from kcomp.queries.ranking import whole_costs
from kcomp.search.goal import Instance
from kcomp.search.settings import Settings

_GRACE = 15  # slices that the compiler may go on for once the cores are known,
_GRACE_GROWTH = 10  # and this many times that if it promises to end by then
_CORES_MEMORY = 0.25


def all_optima(hard: Clauses, soft: Sequence[Soft], domain: Domain) -> Nodes | Clauses:
    """A circuit over the domain's own variables, or clauses with helpers. Any that `hard` has are defined there."""
    total = max(domain.variables, hard.largest)
    cores = CoreSearch(hard, soft, total)
    compiler = Engine("compiled", while_it_fits(_pruned(hard, soft, domain, Settings(decisions=True))))
    oll = Engine("oll", _find_cores(cores, compiler), head_start=scheduler.SLICE, memory=_CORES_MEMORY)
    compiled: tuple[int, Nodes] | None = finished(race(compiler, oll))
    return compiled[1] if compiled else _formula_of(cores, hard, total)


def _find_cores(cores: CoreSearch, compiler: Engine[Any]) -> Work[None]:
    """Sums can make a wide formula, so this then waits for a compiler that is nearly done."""
    yield from cores.run()
    deadline = 2 * compiler.slices + _GRACE
    while compiler.state != "gave up" and (compiler.steps or any(isinstance(own, CoreSum) for own in cores.meanings)):
        if compiler.slices > deadline and compiler.slices + compiler.slices_left > _GRACE_GROWTH * deadline:
            return
        yield scheduler.SLICE


def cheapest_model(hard: Clauses, soft: Sequence[Soft], variables: int, seed: int) -> tuple[int, set[int] | None]:
    cost, nodes = finished(_pruned(hard, soft, Domain(variables), Settings(seed=seed)))
    model = first_model(Question(nodes, Domain(variables), ()))
    return cost, None if model is None else set(model)


def _pruned(hard: Clauses, soft: Iterable[Soft], domain: Domain, settings: Settings) -> Work[tuple[int, Nodes]]:
    """The least cost, and the circuit of the models that have it."""
    gates, costs = Gates(max(domain.variables, hard.largest), hard.copy()), Counter[int]()
    for weight, clause in soft:
        if weight:
            costs[-gates.disjunction(clause)] += weight
    # Each is defined both ways, so forgetting it leaves the circuit deterministic.
    helpers = range(domain.variables + 1, gates.total + 1)
    instance = Instance(gates.clauses, [*domain.own, *helpers] if domain.internal else None)
    outcome = yield from Stages(CircuitGoal(settings), instance, settings).work()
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
        wishes, parts = (meaning.limits, meaning.members) if isinstance(meaning, CoreSum) else (meaning[:1], meaning[1])
        if any(wish in required or wish in used for wish in wishes):
            used.update(parts)
    gates, image = Gates(variables, hard.copy()), dict[int, int]()
    for meaning in cores.meanings:
        if isinstance(meaning, CoreSum):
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
