"""The other side of `runner.py`: tasks come in as lines of JSON, and rows go out."""

import contextlib
import json
import os
import queue
import re
import sys
import threading
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

Row = dict[str, Any]


def tell(row: Row) -> None:
    """This is the row to keep if the task gets no further. The time limit runs from its `since`, if it has one."""
    with open(1, "w", closefd=False) as pipe:
        pipe.write(f"\n{json.dumps({'row': row})}\n")


def serve(work: Callable[[Row], Row], takes_more: Callable[[Row], bool] = lambda _: False) -> NoReturn:
    task, later = _first_task(), queue.SimpleQueue[Row]()
    threading.Thread(target=_listen, args=[task["folder"], sys.stdin.buffer, later], daemon=True).start()
    try:
        while True:
            row = work(task)
            tell(row | {"takes_more": (goes_on := takes_more(row))})
            if not goes_on:
                os._exit(0)
            task = later.get()
    except BaseException as error:
        sys.excepthook(type(error), error, error.__traceback__)
        sys.stderr.flush()
        os._exit(1)  # Python's own way out would wait for the listener


def _first_task() -> Row:
    with contextlib.suppress(ValueError, TypeError, KeyError):
        task: Row = json.loads(sys.stdin.buffer.readline())
        proof = os.path.join(task["folder"], task["proof"])
        if re.fullmatch("made-[0-9a-f]{16}", task["proof"]) and os.path.isfile(proof):
            return task
    print("error: this module is run by kcomp, in a folder that it has made", file=sys.stderr)
    sys.exit(2)


def _listen(folder: str, lines: Iterable[bytes], tasks: "queue.SimpleQueue[Row]") -> None:
    """The parent holds our input open, so its end means that nobody is waiting for this run."""
    import shutil
    import signal

    with contextlib.suppress(ValueError):
        for line in lines:
            tasks.put(json.loads(line))
    shutil.rmtree(folder, ignore_errors=True)
    if os.getsid(0) == os.getpid():
        os.killpg(0, signal.SIGKILL)  # with an outside compiler, if one is running
    os._exit(1)
