"""One file under one configuration, in a process of its own."""

import os
import time
import warnings

from kcomp.base import limits
from kcomp.base.errors import KcompError, LimitError, MemoryLimitError, TimeLimitError
from kcomp.experiments import machine
from kcomp.experiments.serving import serve, tell
from kcomp.experiments.work import Method, OutsideMethod, Row, method_for

_STATUSES: dict[type, str] = {TimeLimitError: "timeout", MemoryLimitError: "memory"}
_UNMEASURED = {"error": "the result could not be measured whole within the time limit"}
_UNCOUNTED = {"status": "timeout", "verified": None, "error": "the result could not be counted within the limits"}


def _failure(error: Exception, folder: str) -> Row:
    cause = str(error).partition("\n")[0].replace(os.path.join(folder, ""), "")
    return {"status": _STATUSES.get(type(error), "error"), "error": cause}


def _make(work: Method, task: Row) -> None:
    """The limit is on what `wall_seconds` covers: our whole process, or the other program's."""
    is_ours, timeout = not isinstance(work, OutsideMethod), task["timeout"]
    with limits.limited(timeout, task["memory"] if is_ours else None, whole_process=True):
        work.read()
    started = time.monotonic()
    since = task["launched"] if is_ours else started
    tell(work.facts | {"since": since})
    try:
        with limits.limited(memory=task["memory"], whole_process=True) as own:
            own.deadline = own.deadline if timeout is None else since + timeout
            work.make()
            work.facts["seconds"] = round(time.monotonic() - started, 6)
            work.write()
            if own.seconds_left() < 0:
                raise TimeLimitError("time limit reached")
    except LimitError as error:
        work.facts.setdefault("width", error.width)
        raise
    finally:
        work.facts.setdefault("seconds", round(time.monotonic() - started, 6))
        work.facts["wall_seconds"] = round(time.monotonic() - since, 6)
        work.facts["cpu_seconds"] = round(work.cpu_seconds(), 6)
        work.facts["peak_mb"] = round(work.peak_bytes() / (1 << 20), 1) or None


def _run(task: Row) -> Row:
    work = method_for(task)
    work.facts["machine"] = machine.description()
    tell(work.facts)
    try:
        _make(work, task)
    except (KcompError, OSError) as error:
        answers = dict.fromkeys(("count", "satisfiable", "cost", "verified"))
        return work.facts | answers | _failure(error, task["folder"])
    row, measures = work.facts | {"status": "ok"}, work.measures()
    try:
        while True:
            cut_short = row | (_UNMEASURED if "satisfiable" in row else _UNCOUNTED)
            tell(cut_short | {"since": time.monotonic()})
            with limits.limited(task["timeout"]):
                row |= next(measures)
    except StopIteration:
        return row
    except LimitError as error:
        return cut_short if "satisfiable" in row else cut_short | {"status": _STATUSES.get(type(error), "error")}
    except (KcompError, OSError) as error:
        return row | {"verified": None} | _failure(error, task["folder"])


def _end_with_input() -> None:
    """For a library that holds the GIL, so that no thread of ours would notice: SIGIO ends a process."""
    import fcntl

    fcntl.fcntl(0, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(0, fcntl.F_SETFL, fcntl.fcntl(0, fcntl.F_GETFL) | os.O_ASYNC)


def _trial(task: Row) -> Row:
    if task["kind"] == "sdd":
        _end_with_input()
    warnings.simplefilter("ignore")
    return _run(task | {"path": task["moved"].get(task["path"], task["path"])})


if __name__ == "__main__":
    serve(_trial)
