"""The gate engine's part in a compilation or a count. Its kernels are imported at its first turn."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from kcomp.base import stats
from kcomp.base.scheduler import SLICE, Engine, GaveUpError, Work, while_it_fits
from kcomp.queries._nodes import OR, Nodes
from kcomp.search.goal import Goal, Instance, Outcome, Result, Summing
from kcomp.search.settings import Settings

if TYPE_CHECKING:
    from kcomp.gates.parts import Parts

T = TypeVar("T")

_MANY_HELPERS = 0.05  # of the variables: the formula is then made of gates, and this engine goes first
_HEAD_START, _HEAD_START_PER_LITERAL = SLICE, 4000  # steps, about what the search needs to begin
_WAIT = 1  # slices of the leader, before this engine joins in on another formula
_SHARE, _OTHER_SHARE = 1.0, 0.3
_FADING_SLICES = 300  # of this engine's own work, after which its share has halved
_MEMORY_SHARE = 0.25


def for_goal(
    goal: Goal[Any, Any, Result], instance: Instance, settings: Settings
) -> list[Engine[Outcome[Result] | None]]:
    def outcome(parts: Parts, dropped: list[int]) -> Outcome[Result] | None:
        nodes = circuit(parts, decisions=not isinstance(goal, Summing))
        has_models = nodes.node(len(nodes) - 1) != (OR, 0, [])
        return Outcome(goal.of_circuit(dropped, nodes), 0, "bottom-up") if has_models else None

    return [] if settings.scheduler is not None else engines(instance, settings, outcome, goal.counting)


def engines(
    instance: Instance,
    settings: Settings,
    finish: Callable[[Parts, list[int]], T],
    counting: bool = False,
    order: list[int] | None = None,
) -> list[Engine[T]]:
    """The engine, if it is to take part. `finish` gets its diagrams, and the shown variables that they leave out.

    With `counting`, those may be any that gates define and that have no weights.
    """
    clauses = instance.clauses
    if not (settings.uses("bottom-up") and settings.uses("gates") and clauses.structure):
        return []
    leads = len(clauses.structure.gates) > _MANY_HELPERS * clauses.largest

    def share(own: Engine[Any], leader: Engine[Any]) -> float:
        if not leads and leader.slices < _WAIT:
            return 0
        return (_SHARE if leads else _OTHER_SHARE) / (1 + own.slices / _FADING_SLICES)

    def work() -> Work[T]:
        parts, dropped = yield from _parts(instance, counting, settings.seed, order)
        with stats.stage("finishing"):
            return finish(parts, dropped)

    head_start = _HEAD_START + _HEAD_START_PER_LITERAL * clauses.literal_count if leads else 0
    return [Engine("gates", while_it_fits(work()), share, head_start=head_start, memory=_MEMORY_SHARE)]


def _parts(instance: Instance, counting: bool, seed: int, order: list[int] | None) -> Work[tuple[Parts, list[int]]]:
    from kcomp.cnf.graph import below
    from kcomp.cnf.structure import graph_of
    from kcomp.gates.parts import PASS_STEPS, part_under, parts_of_gates

    clauses, shown, weighted = instance.clauses, instance.shown, set(instance.weighted)
    shown = range(clauses.largest + 1) if shown is None else set(shown) if isinstance(shown, list | tuple) else shown
    structure = clauses.structure
    dropped = [variable for variable in structure.gates if variable in shown]
    if dropped and not (counting and weighted.isdisjoint(dropped)):
        raise GaveUpError
    graph, root = graph_of(clauses, structure)
    hidden = {own for own in below(graph.gates, [root]) if own not in graph.gates and own not in shown}
    yield PASS_STEPS * sum(len(gate.inputs) for gate in graph.gates.values())
    if order is None:
        return (yield from parts_of_gates(graph.gates, root, hidden, seed, by_number=True)), dropped
    return (yield from part_under(graph.gates, root, hidden, order)), dropped


def circuit(parts: Parts, decisions: bool) -> Nodes:
    """Without `decisions`, an OR may choose between a module and its negation, which is smaller."""
    from kcomp.gates._circuits import circuit_of
    from kcomp.obdd._decisions import Decisions

    code = {module: -1 - place for place, module in enumerate(parts)}
    orders = [[code.get(variable, variable) for variable in part.order] for part in parts.values()]
    return circuit_of([Decisions([part.function]) for part in parts.values()], orders, decisions)
