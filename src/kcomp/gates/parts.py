"""A function as an OBDD for each of its modules."""

from collections.abc import Iterator, Mapping, Set
from typing import NamedTuple

from kcomp.base import stats
from kcomp.base.scheduler import Work
from kcomp.cnf.graph import AND, XOR, Gate, below
from kcomp.gates.attempt import Schedule
from kcomp.gates.contest import built, built_under
from kcomp.gates.modules import Modules, flattened
from kcomp.obdd._function import Function

PASS_STEPS = 1000  # of the scheduler, for each edge in a pass by Python
_PART_STEPS = 20_000


class Part(NamedTuple):
    """Variable v of the function's table is `inputs[v - 1]`: an input of the graph, or an inner module."""

    function: Function
    inputs: list[int]
    order: list[int]  # of the inputs, from the top


Parts = dict[int, Part]
"""By module, inner ones first. The last is the whole function."""


def parts_of_gates(
    gates: Mapping[int, Gate], root: int, hidden: Set[int] = frozenset(), seed: int = 0, by_number: bool = False
) -> Work[Parts]:
    """With the `hidden` inputs existential. `by_number` also tries the inputs in the order of their numbers."""
    modules = Modules(*_under_and(gates, root), hidden)
    yield PASS_STEPS * sum(len(gate.inputs) for gate in modules.gates.values())
    stats.add({"modules": len(modules.found)})
    inner = {variable: modules.gates[variable] for variable in modules.gates.keys() - modules.found}
    parts, first = dict[int, Part](), dict[int, int]()
    for module in modules.found:
        inner[module] = modules.gates[module]
        schedule = Schedule(inner, [module], hidden if module == modules.found[-1] else frozenset())
        del inner[module]
        numbered = sorted(schedule.inputs, key=lambda own: first.get(own, own))
        first[module] = min((first.get(own, own) for own in numbered[:1]), default=0)
        winner = yield from built(schedule, seed, [numbered] * by_number)
        parts[module] = Part(winner.functions[0], winner.inputs, winner.order)
        yield _PART_STEPS
    return parts


def part_under(gates: Mapping[int, Gate], root: int, hidden: Set[int], order: list[int]) -> Work[Parts]:
    """The whole function as one part, under an order that lists every input."""
    gates, root = _under_and(gates, root)
    schedule = Schedule(flattened(gates, [root]), [root], hidden)
    yield PASS_STEPS * schedule.edges
    winner = yield from built_under(schedule, list(filter(set(schedule.inputs).__contains__, order)))
    return {root: Part(winner.functions[0], winner.inputs, winner.order)}


def whole_order(parts: Parts) -> Iterator[int]:
    """The graph's inputs, with those of each module in its place."""
    tree = {module: Gate(AND, tuple(part.order)) for module, part in parts.items()}
    return (variable for variable in below(tree, [next(reversed(parts))]) if variable not in parts)


def _under_and(gates: Mapping[int, Gate], root: int) -> tuple[dict[int, Gate], int]:
    """So that the root is a gate, and has no sign."""
    top = max(gates) + 1
    is_false = root < 0 and gates.get(-root) == Gate(AND, ())
    return {**gates, top: Gate(XOR, ()) if is_false else Gate(AND, (root,))}, top
