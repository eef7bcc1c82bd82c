UNBOUNDED: int

class OutOfEffortError(Exception): ...

class Poller:
    steps: int
    give_up_at: int
    def __init__(self, phase: str) -> None: ...
