"""The OBDDs of modules as a TDD. A module is a subtree of the vtree, whose top level has two nodes: true and false."""

from collections.abc import Callable

from kcomp.base._poll import Poller
from kcomp.gates._levels import levels_along
from kcomp.gates.parts import Parts
from kcomp.obdd._plain import PlainDiagram
from kcomp.tdd._level import Level, Numbering, with_nodes
from kcomp.tdd.levels import Levels


def levels_of_parts(parts: Parts, is_shown: Callable[[int], bool]) -> tuple[list[int], Levels]:
    """The vtree over the shown inputs, and levels that are not yet reduced."""
    poller, whole, trees = Poller("converting"), next(reversed(parts)), dict[int, tuple[list[int], list[Level]]]()
    for module, part in parts.items():
        diagram = PlainDiagram([part.function])
        kept = [level for level, own in enumerate(part.order) if own in parts or is_shown(own)]
        if module == whole and diagram.roots[0] <= 1:
            return [], [] if diagram.roots[0] else None
        inputs = [part.order[level] for level in kept]
        (steps, levels), *others = (trees.pop(own) if own in parts else _leaf(own) for own in inputs)
        joins, values = levels_along(diagram, kept, poller)
        for (more_steps, more_levels), join in zip(others, joins, strict=True):
            steps += [*more_steps, 0]
            levels += [*more_levels, join]
        if_false = -1 if module == whole else 1
        levels[-1] = with_nodes(levels[-1], Numbering(0 if value else if_false for value in values), poller)
        levels[-1].width = 1 if module == whole else 2
        trees[module] = steps, levels
    return trees[whole]


def _leaf(variable: int) -> tuple[list[int], list[Level]]:
    return [variable], [Level([(0, 0, 0), (1, 0, 1)])]
