from collections.abc import Iterable, Sequence

from kcomp.base._poll import Poller

class Table:
    poller: Poller
    one_thread: bool
    size: int
    swaps: int
    sift_at: int
    variables: int
    def order(self) -> Sequence[int]: ...
    def declare(self, order: Iterable[int]) -> None: ...
    def collect_now(self) -> None: ...
