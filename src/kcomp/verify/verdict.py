"""The outcome of a verification."""

from typing import NamedTuple


class Verdict(NamedTuple):
    """True only if `status` is `proved`. The others are `wrong`, and `unknown`: could not establish.

    `established` lists the checks that passed. A wrong circuit comes with the faulty `node`, or a
    `counter_model` on which it and the formula differ, where there is one.
    """

    status: str
    reason: str
    established: tuple[str, ...] = ()
    counter_model: list[int] | None = None
    node: int | None = None

    def __bool__(self) -> bool:
        return self.status == "proved"


class FaultError(Exception):
    """Carries a finding out of the check that made it."""

    def __init__(self, reason: str, counter_model: list[int] | None = None, node: int | None = None) -> None:
        super().__init__(reason)
        self.verdict = Verdict("wrong", reason, (), counter_model, node)
