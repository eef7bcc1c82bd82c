from kcomp.search._builders import Builder
from kcomp.search._exhaustive import Exhaustive
from kcomp.search._ordered import OrderedFormula

class Search(Exhaustive):
    def __init__(
        self,
        problem: OrderedFormula,
        builder: Builder,
        depth_weight: float,
        activity_weight: float,
        by_content: bool,
        memory: int,
        cache_bytes: int,
    ) -> None: ...
    def begin(self, cube: list[int]) -> bool: ...
    def most_active(self) -> list[int]: ...
    def decided(self) -> list[int]: ...
