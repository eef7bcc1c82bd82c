from kcomp.compile._builders import Builder
from kcomp.compile._problem import Problem

class DenseSearch:
    memory: int
    cache_bytes: int
    evictions: int
    decisions: int
    has_models: bool
    done: float
    def __init__(
        self, problem: Problem, builder: Builder, depth_weight: float, memory: int, cache_bytes: int
    ) -> None: ...
    def begin(self, cube: list[int]) -> bool: ...
    def most_active(self) -> list[int]: ...
    def decided(self) -> list[int]: ...
    def run(self, effort: int) -> bool: ...
