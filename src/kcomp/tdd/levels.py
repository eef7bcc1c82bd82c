"""A function as a level for each node of a vtree, and the operations on it. None stands for false.

A canonical diagram is the only one of its function on its vtree. It keeps these invariants, which `reduced` makes:

1. Every node has a pair, and is in a pair of its parent. The root has one node.
2. No two nodes of a level are twins, which stand beside the same siblings in the same parents.
3. Pairs are sorted, and nodes are numbered as they first appear.
"""

from array import array
from collections.abc import Callable, Container
from functools import partial

from kcomp.base._interner import Interner
from kcomp.base._poll import Poller
from kcomp.base.scheduler import Work, retried
from kcomp.dtree.postfix import Steps, fold, left_children
from kcomp.queries._store import FALSE_NODE, TRUE_NODE, Store
from kcomp.tdd._circuits import gates_of
from kcomp.tdd._level import Level, Numbering, in_order, merge_twins, with_nodes
from kcomp.tdd._operations import completed, product, rows_of, subsets

Levels = list[Level] | None

FREE, SINGLE = Level([(0, 0, 0), (1, 0, 0)]), Level([(0, 0, 0)])

_VALUES, _NOTHING = Numbering([0, 1]), Numbering([0])  # the two sides of a leaf


def fixed(literal: int) -> Level:
    return Level([(int(literal < 0), 0, 0)])


def constant_true(steps: Steps) -> list[Level]:
    return [FREE if variable else SINGLE for variable in steps]


def reduced(steps: Steps, levels: list[Level], poller: Poller, root: int = 0) -> Levels:
    """The canonical diagram of one node of the last level. Every node must have a model. The list is used up."""
    if not steps:
        return levels
    if root >= levels[-1].width:
        return None
    lefts = left_children(steps)
    merged = {len(steps) - 1: Numbering(0 if node == root else -1 for node in range(levels[-1].width))}
    for node in reversed(range(len(steps))):
        levels[node] = with_nodes(levels[node], merged.pop(node), poller)
        if (left := lefts[node]) >= 0:
            merged[left], merged[node - 1] = merge_twins(
                levels[node], levels[left].width, levels[node - 1].width, poller
            )
    _sort(steps, levels, poller)
    return levels


def _sort(steps: Steps, levels: list[Level], poller: Poller) -> None:
    """In place. It also drops the nodes that have no model."""

    def join(node: int, left: Numbering, right: Numbering) -> Numbering:
        return in_order(levels[node], left, right, poller)

    fold(steps, lambda node: join(node, _VALUES, _NOTHING), join)


def tidied(steps: Steps, levels: list[Level], poller: Poller) -> Levels:
    """As `reduced`, where some nodes may have no model, and the last level has one at most."""
    copies = [with_nodes(level, Numbering(range(level.width)), poller) for level in levels]
    if steps:
        _sort(steps, copies, poller)
    return reduced(steps, copies, poller)


def conjunction(steps: Steps, first: Levels, second: Levels, poller: Poller) -> Levels:
    if first is None or second is None or not steps:
        return None if first is None else second
    values, nothing, levels = rows_of([[0, 0], [1, 1]], poller), rows_of([[0, 0]], poller), list[Level]()

    def join(node: int, left: Interner, right: Interner) -> Interner:
        level, nodes = product(first[node], second[node], left, right, poller)
        levels.append(level)
        return nodes

    fold(steps, lambda node: join(node, values, nothing), join)
    return reduced(steps, levels, poller)


def negation(steps: Steps, levels: Levels, poller: Poller) -> Levels:
    if levels is None or not steps:
        return constant_true(steps) if levels is None else None
    whole: list[Level] = []

    def join(node: int, left_width: int, right_width: int) -> int:
        whole.append(completed(levels[node], left_width, right_width, poller))
        return whole[-1].width

    fold(steps, lambda node: join(node, 2, 1), join)
    return reduced(steps, whole, poller, root=1)


def with_literals(steps: Steps, levels: Levels, literals: set[int], poller: Poller, freed: bool) -> Levels:
    """Conjoined with the literals. With `freed`, their variables then become free."""
    if levels is None or any(-literal in literals for literal in literals):
        return None
    signs, changed = {abs(literal): int(literal < 0) for literal in literals}, list(levels)
    for node, variable in enumerate(steps):
        if variable in signs:
            kept = [own for sign, _, own in levels[node] if sign == signs[variable]]
            if not kept:
                return None
            changed[node] = Level((sign, 0, kept[0]) for sign in ((0, 1) if freed else (signs[variable],)))
            changed[node].width = levels[node].width
    return tidied(steps, changed, poller)


def forgetting(steps: Steps, levels: list[Level], variables: Container[int], poller: Poller) -> Work[list[Level]]:
    """Quantify variables existentially, which leaves them free. A level can grow exponentially."""
    values, either, nothing = rows_of([[0], [1]], poller), rows_of([[0, 1]], poller), rows_of([[0]], poller)
    stack, changed = list[Interner](), []
    for variable, level in zip(steps, levels, strict=True):
        right, left = (nothing, either if variable in variables else values) if variable else (stack.pop(), stack.pop())
        level, nodes = yield from retried(poller, partial(subsets, level, left, right, poller))
        changed.append(FREE if variable and variable in variables else level)
        stack.append(nodes)
    return reduced(steps, changed, poller) or []


def circuit_in(store: Store, steps: Steps, levels: Levels, leaf: Callable[[int], tuple[int, int, int]]) -> int:
    """The root's node. `leaf` gives the nodes for a variable being true, false and free."""
    if not levels:
        return FALSE_NODE if levels is None else TRUE_NODE

    def at_leaf(node: int) -> "array[int]":
        gates, signs = leaf(steps[node]), [sign for sign, _, _ in levels[node]]
        return array("i", [gates[2]] if len(signs) > levels[node].width else map(gates.__getitem__, signs))

    return fold(steps, at_leaf, lambda node, left, right: gates_of(levels[node], left, right, store))[0]
