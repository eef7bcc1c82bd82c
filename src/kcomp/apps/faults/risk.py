"""The analysis of a fault tree, from the OBDDs of its modules."""

from typing import NamedTuple

from kcomp.apps.faults.chances import Chances, Importance
from kcomp.apps.faults.cut_sets import CutSet, CutSets
from kcomp.apps.faults.open_psa import read_fault_gates
from kcomp.base import files, limits, options, stats
from kcomp.base.errors import warn
from kcomp.base.scheduler import finished
from kcomp.gates.parts import parts_of_gates


class Risk(NamedTuple):
    """`probability` is that of the `top` event, or None if some basic event has none.

    `cut_sets` counts the minimal ones, and `by_order` those of each size. `importance` goes by event.
    """

    top: str
    events: list[str]
    probability: float | None
    cut_sets: int
    by_order: dict[int, int]
    likeliest: list[CutSet]
    importance: dict[str, Importance]


def risk(
    path: files.Path,
    *more: files.Path,
    top: str | None = None,
    mission_time: float | None = None,
    list: int = 0,
    max_order: int | None = None,
    importance: bool = False,
    seed: int = options.SEED.default,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> Risk:
    """The exact probability and the minimal cut sets of a fault tree in one or more Open-PSA files.

    `top` names a gate, and may be left out if just one is unused. `mission_time` is in hours, by default 8,760.
    `list` asks for that many of the likeliest cut sets, and `importance` for each event's factors.
    `max_order` leaves out the cut sets of more events, and changes no probability.
    """
    listed, importance = options.whole_number("list", list, 0), options.switch("importance", importance)
    max_order = None if max_order is None else options.whole_number("max_order", max_order, 0)
    with limits.limited(timeout, memory):
        tree = read_fault_gates([path, *more], top, mission_time)
        if tree.lack and (listed or importance):
            raise tree.lack
        if tree.lack:
            warn(f"{tree.lack}, so the top event has none")
        with stats.stage("gates"):
            parts = finished(parts_of_gates(tree.graph.gates, tree.root, seed=options.SEED.checked(seed)))
        with stats.stage("probabilities"):
            chances = None if tree.lack else Chances(parts, tree.probabilities)
            factors = dict(zip(tree.events, chances.importance(), strict=True)) if chances and importance else {}
        with stats.stage("cut sets"):
            cut_sets = CutSets(tree, parts, max_order)
            by_order, likeliest = cut_sets.by_order(), cut_sets.likeliest(listed)
    probability = chances.top if chances else None
    return Risk(tree.top, tree.events, probability, sum(by_order.values()), by_order, likeliest, factors)
