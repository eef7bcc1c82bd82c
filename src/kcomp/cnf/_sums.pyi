from collections.abc import Iterator, Sequence

from kcomp.base._poll import Poller

WIDEST_TOTAL: int

class SumDiagram:
    root: int
    def __iter__(self) -> Iterator[tuple[int, int, int]]: ...

class Unfolding:
    size: int
    def __init__(self, weights: Sequence[int], bound: int, poller: Poller) -> None: ...
    def resume(self, steps: int, most_nodes: float = ...) -> SumDiagram | None: ...
