"""Sharing out the cores. A search's threads run in the background, and rest while another engine has work for them."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from kcomp.base import limits

Job = Callable[[], None]


class _Background(threading.local):
    def __init__(self) -> None:
        self.awake: list[threading.Event] = []  # one for each thread that this one has in the background


_background = _Background()


def together(jobs: Sequence[Job]) -> None:
    """Run the first job here and each other on a thread, in the place of a background one. Wait for them all."""
    if len(jobs) == 1:
        return jobs[0]()
    resting = _background.awake[: len(jobs) - 1]
    others = [partial(_in_place_of, resting[place : place + 1], job) for place, job in enumerate(jobs[1:])]
    with _on_threads(others, lambda: None):
        jobs[0]()


def _in_place_of(resting: list[threading.Event], job: Job) -> None:
    for awake in resting:
        awake.clear()
    try:
        job()
    finally:
        for awake in resting:
            awake.set()


@contextmanager
def in_background(jobs: Sequence[Callable[[Callable[[], object]], None]], stop: Job) -> Iterator[Job]:
    """Run each job on a thread of its own during a block, also while other engines take their turns.

    A job is given a function to call often, which waits while its core is lent. `stop` must make the jobs return.
    The block gets a function that raises the error of any job that has failed.
    """
    events, shared = [threading.Event() for _ in jobs], _background.awake
    for awake in events:
        awake.set()
    shared += events
    try:
        with _on_threads([partial(job, awake.wait) for job, awake in zip(jobs, events, strict=True)], stop) as check:
            yield check
    finally:
        shared[:] = [awake for awake in shared if awake not in events]


@contextmanager
def _on_threads(jobs: Sequence[Job], stop: Job) -> Iterator[Job]:
    from concurrent.futures import ThreadPoolExecutor

    def check() -> None:
        for future in futures:
            if future.done():
                future.result()

    shared = limits.Limits(limits.current().deadline, limits.current().ceiling)
    with ThreadPoolExecutor(len(jobs), initializer=limits.adopt, initargs=(shared,)) as pool:
        try:
            futures = list(map(pool.submit, jobs))
            yield check
        except BaseException:
            shared.deadline = -math.inf  # stops even a long SAT call
            raise
        finally:
            stop()
    check()
