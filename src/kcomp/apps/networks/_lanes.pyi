from collections.abc import Sequence

from kcomp.apps.networks._cases import Evaluator
from kcomp.apps.networks.variables import Evidence

LANES: int

class Program:
    bytes_needed: int
    def __init__(self, evaluator: Evaluator) -> None: ...

class Workspace:
    def __init__(self, program: Program) -> None: ...
    def marginals(
        self, cases: list[Evidence], wanted: Sequence[int], done: float
    ) -> list[tuple[float, list[float]] | None]: ...
