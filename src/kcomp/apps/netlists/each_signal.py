"""One question about many signals. OBDDs of them all race the other engines, which take one signal at a time."""

from collections.abc import Callable
from typing import Any, TypeVar

from kcomp.base.scheduler import Engine, Work, finished, race, while_it_fits
from kcomp.cnf.graph import GateGraph
from kcomp.gates.attempt import Attempt, Schedule
from kcomp.gates.contest import built
from kcomp.gates.modules import flattened

T = TypeVar("T")

_MEMORY_SHARE = 0.5


def for_each_signal(
    graph: GateGraph,
    signals: list[int],
    together: Callable[[Attempt], list[T]],
    alone: Callable[[int], Work[T]],
    wait: float,
    seed: int,
) -> list[T]:
    """`together` reads the answers off their diagrams. The work `alone` begins once those have had `wait` slices."""

    def at_once() -> Work[list[T]]:
        return together((yield from built(Schedule(flattened(graph.gates, signals), signals), seed)))

    def in_turn() -> Work[list[T]]:
        answers: dict[int, T] = {}
        for signal in dict.fromkeys(signals):
            answers[signal] = yield from alone(signal)
        return [answers[signal] for signal in signals]

    def share(_: Engine[Any], leader: Engine[Any]) -> float:
        return leader.slices >= wait

    one_by_one = Engine("one by one", in_turn(), share, memory=_MEMORY_SHARE)
    return finished(race(Engine("gates", while_it_fits(at_once())), one_by_one)) if signals else []
