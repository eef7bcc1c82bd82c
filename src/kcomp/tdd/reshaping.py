"""Moving a diagram to a vtree with more or fewer leaves. The results may need `tidied` to be canonical."""

from collections.abc import Container, Mapping

from kcomp.base._poll import Poller
from kcomp.dtree.postfix import Steps, fold
from kcomp.tdd._level import Level, Numbering, with_nodes
from kcomp.tdd.levels import FREE, SINGLE, fixed


def with_equivalents(steps: Steps, levels: list[Level], beside: Mapping[int, list[int]]) -> list[Level]:
    """For `grafted(steps, ...)` with the variables of these literals, each equivalent to the leaf that it is beside."""
    longer, both = [], Level([(0, 0, 0), (1, 0, 1)])
    for variable, level in zip(steps, levels, strict=True):
        literals = beside.get(variable, [])
        longer.append(both if literals else level)
        for place, literal in enumerate(literals, 1):
            joined = level if place == len(literals) else both
            longer += [both, Level((sign, sign ^ (literal < 0), node) for sign, _, node in joined)]
    return longer


def widened(steps: Steps, levels: list[Level], kept: Container[int], literals: Mapping[int, int]) -> list[Level]:
    """From the levels of `shrunk(steps, kept)`. Another variable is free, unless `literals` has its value."""
    given, longer = iter(levels), list[Level]()

    def leaf(node: int) -> int:
        """Each subtree gives its width, or 0 if it has no kept variable."""
        variable = steps[node]
        longer.append(next(given) if variable in kept else fixed(literals[variable]) if variable in literals else FREE)
        return longer[-1].width * (variable in kept)

    def join(_: int, left: int, right: int) -> int:
        passed = ((own * bool(left), own * bool(right), own) for own in range(left or right))
        longer.append(next(given) if left and right else Level(passed) if left or right else SINGLE)
        return longer[-1].width * bool(left or right)

    if steps:
        fold(steps, leaf, join)
    return longer


def narrowed(steps: Steps, levels: list[Level], kept: Container[int], poller: Poller) -> list[Level]:
    """For `shrunk(steps, kept)`, from a canonical diagram in which the other variables are free."""
    shorter: list[Level] = []

    def leaf(node: int) -> bool:
        shorter.extend([levels[node]] * (steps[node] in kept))
        return steps[node] in kept

    def join(node: int, left: bool, right: bool) -> bool:
        if left and right:
            shorter.append(levels[node])
        elif left or right:
            shorter[-1] = with_nodes(shorter[-1], Numbering(own for _, _, own in levels[node]), poller)
        return left or right

    if steps:
        fold(steps, leaf, join)
    return shorter
