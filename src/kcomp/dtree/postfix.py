"""A vtree's shape in postfix: a variable for each leaf, and 0 for the parent of the last two subtrees."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import TypeVar

T = TypeVar("T")

Steps = Sequence[int]


def fold(steps: Steps, leaf: Callable[[int], T], join: Callable[[int, T, T], T]) -> T:
    """Work up from the leaves, of which there must be one. Both functions get the node's place."""
    stack: list[T] = []
    for node, variable in enumerate(steps):
        if variable:
            stack.append(leaf(node))
        else:
            stack[-2:] = [join(node, *stack[-2:])]
    return stack[0]


def left_children(steps: Steps) -> list[int]:
    """By node, or -1 for a leaf. The right child is the node before."""
    lefts, stack = [], list[int]()
    for node, variable in enumerate(steps):
        lefts.append(-1 if variable else stack[-2])
        stack[len(stack) - 2 * (not variable) :] = [node]
    return lefts


def extended(steps: Steps, variables: Iterable[int]) -> list[int]:
    """With each of these variables joined on top in turn."""
    longer = list(steps)
    for variable in variables:
        longer += [variable, 0] if longer else [variable]
    return longer


def grafted(steps: Steps, beside: Mapping[int, list[int]]) -> list[int]:
    """With more variables joined in turn to the leaves that they are to be `beside`."""
    return [own for step in steps for own in extended([step], beside.get(step, ()))]


def shrunk(steps: Steps, kept: Container[int]) -> list[int]:
    """The vtree over fewer variables."""
    shorter, has_leaves = [], list[bool]()
    for variable in steps:
        sides = [variable in kept] if variable else [has_leaves.pop(), has_leaves.pop()]
        has_leaves.append(any(sides))
        shorter += [variable] * all(sides)
    return shorter


def completed_for(steps: Steps, clauses: Iterable[list[int]]) -> list[int]:
    """With each variable of the clauses that it lacks, such as a helper, beside one that shares a clause."""
    home, beside = {variable: variable for variable in steps if variable}, defaultdict[int, list[int]](list)
    neighbours = defaultdict[int, list[list[int]]](list)
    for clause in clauses:
        if not all(abs(literal) in home for literal in clause):
            clause = list(clause)
            for literal in clause:
                neighbours[abs(literal)].append(clause)
    queue = [variable for variable in neighbours if variable in home]
    for variable in queue:
        for clause in neighbours[variable]:
            for other in (abs(literal) for literal in clause if abs(literal) not in home):
                home[other] = home[variable]
                beside[home[other]].append(other)
                queue.append(other)
            clause.clear()
    return extended(grafted(steps, beside), (variable for variable in neighbours if variable not in home))
