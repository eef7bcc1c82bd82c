"""The exceptions and the warning that kcomp raises."""

import warnings
from collections.abc import Sequence

_MOST_LISTED = 20


class KcompError(Exception):
    """The base of every kcomp exception."""


class UsageError(KcompError, ValueError):
    """An argument that makes no sense, or a question that this object cannot answer."""


class AttributeUsageError(UsageError, AttributeError):
    """An attribute that is missing or read-only, with what to write."""


class FormatError(KcompError, ValueError):
    """A file that is damaged, ambiguous or in another format."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = [self.file or "", f"line {self.line}" if self.line else ""]
        return ": ".join(part for part in (*place, self.cause) if part)


class LimitError(KcompError):
    """Work was stopped by a limit."""


class TimeLimitError(LimitError):
    """The time limit passed."""


class MemoryLimitError(LimitError):
    """The memory limit was reached."""


class KcompWarning(UserWarning):
    """Something doubtful that has one plain reading, such as a header with the wrong total."""


def kind_of(value: object) -> str:
    """A value's type, for a message. Another package's class may be named like one of ours."""
    kind = type(value)
    own = kind.__module__ == "builtins" or kind.__module__.startswith("kcomp.")
    return kind.__name__ if own else f"{kind.__module__}.{kind.__name__}"


def some_of(items: Sequence[object]) -> str:
    more = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(map(str, items[:_MOST_LISTED])) + more


def warn(message: str) -> None:
    warnings.warn(message, KcompWarning, stacklevel=3)
