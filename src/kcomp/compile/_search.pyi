from kcomp.compile._builders import Builder
from kcomp.compile._exhaustive import Exhaustive
from kcomp.compile._problem import Problem

class Search(Exhaustive):
    conflicts: int
    def __init__(
        self,
        problem: Problem,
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
