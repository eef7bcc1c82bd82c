from kcomp.base._poll import Poller
from kcomp.cnf._clauses import Clauses

GSAT: int
WALKSAT: int
NOVELTY: int

class LocalSearch:
    flips: int
    def __init__(self, clauses: Clauses, variables: int, seed: int, poller: Poller) -> None: ...
    def signs(self) -> list[int]: ...
    def run(self, method: int, flips: int, effort: int) -> bool: ...
