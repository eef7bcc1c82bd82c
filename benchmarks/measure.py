"""Time a whole process, and summarise many such runs."""

import math
import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Run(NamedTuple):
    """One process. A miss, by time or by failure, is charged the whole time limit."""

    finished: bool
    seconds: float
    peak_mb: float
    output: str


def run(command: Sequence[object], limit: float) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        child = subprocess.Popen(
            [str(word) for word in command],
            stdout=output,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        timer = threading.Timer(limit, os.killpg, (child.pid, signal.SIGKILL))
        timer.start()
        try:
            _, status, usage = os.wait4(child.pid, 0)
        except KeyboardInterrupt:
            os.killpg(child.pid, signal.SIGKILL)
            raise
        finally:
            timer.cancel()
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        finished = child.returncode in (0, 10, 20)
        return Run(finished, seconds if finished else limit, usage.ru_maxrss / 1024, output.read())


def geometric_mean(ratios: Iterable[float]) -> float:
    logs = [math.log(ratio) for ratio in ratios]
    return math.exp(sum(logs) / len(logs)) if logs else math.nan


def report(title: str, ratios: Iterable[float]) -> None:
    ratios = list(ratios)
    if ratios:
        print(f"- {title}: {geometric_mean(ratios):.3g} (geometric mean of {len(ratios)})")


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles: str) -> None:
    print_row(*titles)
    print("|---" * len(titles) + "|")
