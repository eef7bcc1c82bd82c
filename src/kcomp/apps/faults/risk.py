"""The analysis of a fault tree, from the OBDDs of its modules."""

from typing import Any, NamedTuple

from kcomp.apps.faults.chances import Chances, Importance
from kcomp.apps.faults.cut_sets import CutSet, CutSets, cut_sets_of_parts
from kcomp.apps.faults.open_psa import FaultGates, read_fault_gates
from kcomp.apps.faults.small_sets import literals_under, small_cut_sets
from kcomp.base import files, limits, options, stats
from kcomp.base.errors import warn
from kcomp.base.scheduler import Engine, Work, finished, race, while_it_fits
from kcomp.gates.parts import parts_of_gates
from kcomp.zdd._family import Family

_WAIT = 100  # slices, in which the diagrams of nearly every tree are built
_COUNTING_SHARE = 0.5
_MEMORY = 0.5

_Found = tuple[float | None, dict[str, Importance], Family]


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
    `max_order` leaves out the cut sets of more events, and changes no probability. With it, a tree without negation
    can be answered even if its diagram is too large to build.
    """
    listed, importance = options.whole_number("list", list, 0), options.switch("importance", importance)
    max_order = None if max_order is None else options.whole_number("max_order", max_order, 0)
    with limits.limited(timeout, memory):
        tree = read_fault_gates([path, *more], top, mission_time)
        if tree.lack and (listed or importance):
            raise tree.lack
        if tree.lack:
            warn(f"{tree.lack}, so the top event has none")
        max_order, seed = max_order and min(max_order, len(tree.events)), options.SEED.checked(seed)
        engines = [Engine("gates", _by_diagrams(tree, max_order, importance, seed))]
        if max_order is not None and not importance and (needed := literals_under(tree.graph.gates, tree.root)):
            engines.append(Engine("counting", _by_counting(tree, needed, max_order, seed), _share, memory=_MEMORY))
        probability, factors, family = finished(race(*engines))
        with stats.stage("cut sets"):
            cut_sets = CutSets(tree, family)
            by_order, likeliest = cut_sets.by_order(), cut_sets.likeliest(listed)
    return Risk(tree.top, tree.events, probability, sum(by_order.values()), by_order, likeliest, factors)


def _by_diagrams(tree: FaultGates, max_order: int | None, importance: bool, seed: int) -> Work[_Found]:
    parts = yield from parts_of_gates(tree.graph.gates, tree.root, seed=seed)
    with stats.stage("probabilities"):
        chances = None if tree.lack else Chances(parts, tree.probabilities)
        factors = dict(zip(tree.events, chances.importance(), strict=True)) if chances and importance else {}
    with stats.stage("cut sets"):
        return chances.top if chances else None, factors, cut_sets_of_parts(tree, parts, max_order)


def _by_counting(tree: FaultGates, needed: set[int], max_order: int, seed: int) -> Work[_Found]:
    """For a coherent tree whose OBDD is too large: the other engines count, and small cut sets need no diagram."""
    from kcomp.apps.faults.reading import formula_of_tree
    from kcomp.counting.exact import weighing
    from kcomp.search.settings import Settings

    probability = None
    if not tree.lack:
        settings = Settings(seed=seed, without=["gates"])
        probability = float((yield from while_it_fits(weighing(formula_of_tree(tree), settings))))
    with stats.stage("cut sets"):
        return probability, {}, small_cut_sets(tree, needed, max_order)


def _share(own: Engine[Any], diagrams: Engine[Any]) -> float:
    return _COUNTING_SHARE * (diagrams.slices >= _WAIT)
