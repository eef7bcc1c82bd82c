"""The exceptions and the warning that kcomp raises."""

import warnings


class KcompError(Exception):
    """The base of every kcomp exception."""


class UsageError(KcompError, ValueError):
    """An argument that makes no sense, or a question that this object cannot answer."""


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


def warn(message: str) -> None:
    warnings.warn(message, KcompWarning, stacklevel=3)
