from collections.abc import Iterable, Sequence

from kcomp.cnf._clauses import Clauses
from kcomp.simplify._reduced import Reduced

class OrderedFormula:
    variables: int
    source: Reduced
    clauses: Clauses
    implied: Clauses
    phase: list[int]
    outer: list[int]
    def __init__(self, source: Reduced, order: Iterable[int], depth: Sequence[int]) -> None: ...
    def in_source_terms(self, clauses: Clauses) -> Clauses: ...
    def hidden(self) -> list[int]: ...
