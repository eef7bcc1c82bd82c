class Branch:
    share: float
    finished: bool
    taker: Exhaustive | None
    depth: int

class Exhaustive:
    memory: int
    cache_bytes: int
    decisions: int
    steps: int
    done: float
    has_models: bool
    halted: bool
    awaited: Branch | None
    def run(self, effort: int) -> bool: ...
    def counters(self) -> dict[str, int]: ...
    def outline(self) -> list[object]: ...
    def share(self, first: Exhaustive) -> None: ...
    def give(self, above: int, least_steps: int) -> Branch | None: ...
    def take(self, branch: Branch) -> None: ...
