"""Running tasks on a Dask cluster. Dask runs a task again if its worker is lost."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any, TypeVar

from kcomp.base import limits
from kcomp.base.errors import KcompError, LimitError, UsageError

T = TypeVar("T")

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.02


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("a scheduler needs dask.distributed: install kcomp's extra 'cluster'") from None
    try:
        return Client(address, timeout=min(_CONNECT_SECONDS, limits.current().seconds_left()), set_as_default=False)
    except (OSError, ValueError) as error:
        limits.current().check()
        raise UsageError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def thread_count(client: Any) -> int:
    return max(1, sum(client.nthreads().values()))


def _until_cancelled(task: Callable[..., T], *arguments: Any) -> T:
    """On a worker. Dask cannot stop a running task, so it looks at its own state whenever it reports progress."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def look(*_: object) -> None:
        state = worker.state.tasks.get(key)
        if state is None or state.state == "cancelled":
            raise KcompError("the task was cancelled")

    with limits.limited(progress=look):
        return task(*arguments)


def as_finished(
    client: Any, task: Callable[..., T], calls: Iterable[tuple[Any, ...]], noun: str = "parts"
) -> Iterator[tuple[int, T | LimitError]]:
    """Each call's place and result, or a LimitError if it killed every worker that tried it.

    The tasks stop when this ends, or when the client goes away.
    """
    from distributed import KilledWorker

    pending = {client.submit(_until_cancelled, task, *call, pure=False): place for place, call in enumerate(calls)}
    total = len(pending)
    try:
        while pending:
            limits.current().check()
            limits.current().report(f"{total - len(pending)} of {total} {noun}", 1 - len(pending) / total)
            time.sleep(_POLL_SECONDS)
            for future in [future for future in pending if future.done()]:
                try:
                    result = future.result()
                except KilledWorker:
                    result = LimitError("every worker that took this task died")
                except CancelledError:
                    raise KcompError("the connection to the Dask scheduler was lost") from None
                yield pending.pop(future), result
    finally:
        if client.status == "running":
            client.cancel(list(pending))
