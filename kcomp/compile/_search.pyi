from kcomp.compile._builders import Builder
from kcomp.compile._problem import Problem

class Search:
    steps: int
    decisions: int
    conflicts: int
    evictions: int
    done: float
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
    def run(self, effort: int) -> bool: ...
