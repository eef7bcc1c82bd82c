from collections.abc import Iterable, Sequence

from kcomp.simplify._reduced import Reduced

class Problem:
    variables: int
    def __init__(self, source: Reduced, order: Iterable[int], depth: Sequence[int]) -> None: ...
