"""The four counting tasks."""

from __future__ import annotations

from enum import Enum

from kcomp.base.options import TASK


class Task(Enum):
    """Whether models are weighted, and whether they are projected. Prints as the competition spells it."""

    MC = (False, False)
    WMC = (True, False)
    PMC = (False, True)
    PWMC = (True, True)

    def __init__(self, weighted: bool, projected: bool) -> None:
        self.weighted, self.projected = weighted, projected

    def __str__(self) -> str:
        return self.name.lower()

    @classmethod
    def of(cls, *, weighted: bool, projected: bool) -> Task:
        return _BY_VALUE[weighted, projected]


_BY_VALUE = {task.value: task for task in Task}


def task_named(name: str | None) -> Task | None:
    """None stands for whatever the input declares."""
    return None if TASK.checked(name) is None else Task[str(name).upper()]
