"""One round of annealing a dtree, from hot to cold."""

from collections.abc import Iterator

from kcomp.base import scheduler
from kcomp.dtree._rotations import Rotator

_COLDNESS = (1, 2, 3, 5, 8, 12, 20, 40)


def annealed(rotator: Rotator, effort: float) -> Iterator[None]:
    """Spend about `effort` steps, and pause after each slice of them."""
    turn = int(effort) // len(_COLDNESS) + 1
    longest = max(scheduler.SLICE, turn // 100)
    for coldness in _COLDNESS:
        for done in range(0, turn, longest):
            rotator.anneal(min(turn - done, longest), coldness)
            yield
