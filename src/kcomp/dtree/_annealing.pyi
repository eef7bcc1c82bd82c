from collections.abc import Sequence

from kcomp.base._poll import Poller
from kcomp.cnf._clauses import Clauses
from kcomp.dtree._sampling import Samples

class Annealer:
    log_cost: float
    def __init__(
        self, steps: Sequence[int], scopes: Clauses, seed: int, poller: Poller, samples: Samples | None = None
    ) -> None: ...
    def estimates(self) -> tuple[list[float], list[float]]: ...
    def steps(self) -> Sequence[int]: ...
    def anneal(self, effort: int, coldness: float) -> None: ...
