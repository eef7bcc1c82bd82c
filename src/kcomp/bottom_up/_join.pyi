from collections.abc import Iterator

from kcomp.bottom_up._closure import Closure
from kcomp.bottom_up._frontier import Frontier
from kcomp.bottom_up._pruning import Pruner
from kcomp.tdd._level import Level

class Join:
    frontier: Frontier
    level: Level
    bytes: int
    done: float
    def __init__(self, left: Frontier, right: Frontier, closure: Closure, pruner: Pruner) -> None: ...
    def saved(self) -> Iterator[object]: ...
    def resume(self, pieces: Iterator[object]) -> None: ...
    def run(self, steps: int) -> bool: ...
