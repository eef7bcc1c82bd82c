"""Running tasks in processes of their own, here or on a cluster. Whatever happens to one is a row."""

import contextlib
import json
import os
import select
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from kcomp.base import cluster, limits
from kcomp.base.output import writing

Row = dict[str, Any]
Outcomes = Generator[tuple[int, Row], None, None]
"""Each task's place and row, as they finish."""

_GRACE_SECONDS = 2  # for a task to stop by itself,
_SAVING_SECONDS = 120  # or to write its checkpoint
_GRACE_MEMORY = 1.25
_POLL_SECONDS = 0.01


class ProcessTask(NamedTuple):
    """`module` does the task, through `serving.serve`, and is handed `details`.

    The limits are its own to obey, and it is killed if it goes well past them. On a cluster, the files that it `reads`
    are sent along, and the one that it `writes` comes back. One that `saves` a checkpoint is asked to stop, not killed.
    """

    module: str
    details: Row
    timeout: float | None
    memory: int | None
    reads: tuple[str, ...]
    writes: str | None = None
    saves: bool = False


class _Process:
    """It takes one task after another, for as long as it says that it can."""

    def __init__(self, module: str) -> None:
        self._temporary = tempfile.TemporaryDirectory(prefix="kcomp-trial-", ignore_cleanup_errors=True)
        self.folder, self.is_spent, self._launched = Path(self._temporary.name), False, time.monotonic()
        # The process removes its folder if we die, and only if it finds this proof that the folder is ours.
        self._proof = f"made-{os.urandom(8).hex()}"
        (self.folder / self._proof).touch()
        with (self.folder / "errors").open("wb") as errors:
            self._process = subprocess.Popen(
                [sys.executable, "-m", module],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                cwd=self.folder,
                bufsize=0,
                start_new_session=True,
            )
        assert self._process.stdin
        assert self._process.stdout
        self._input, self.output, self._unread = self._process.stdin, self._process.stdout.fileno(), b""
        os.set_blocking(self.output, False)

    def give(self, task: ProcessTask, moved: Mapping[str, str]) -> None:
        """`moved` says where files are that are not where the task says."""
        self._task, self._row, self._since = task, Row(), time.monotonic()
        own = {"folder": str(self.folder), "proof": self._proof, "launched": self._launched, "moved": moved}
        with contextlib.suppress(BrokenPipeError), open(self._input.fileno(), "wb", closefd=False) as pipe:
            pipe.write(json.dumps(task.details | own).encode() + b"\n")

    def _read(self) -> None:
        with contextlib.suppress(BlockingIOError):
            while more := os.read(self.output, 1 << 20):
                self._unread += more
        *lines, self._unread = self._unread.split(b"\n")
        for line in lines:
            with contextlib.suppress(ValueError, KeyError, TypeError):  # a library may print too
                self._row = json.loads(line)["row"]
        self._since = self._row.pop("since", self._since)

    def poll(self) -> Row | None:
        """The row, once the task has ended or is past a limit that it could not obey by itself."""
        ended, now = self._process.poll() is not None, time.monotonic()
        self._read()
        row, task = self._row, self._task
        if "takes_more" in row:
            self.is_spent = not row.pop("takes_more")
            return row
        grace, has_result = _SAVING_SECONDS if task.saves else _GRACE_SECONDS, "status" in row
        if ended:
            last = (self.folder / "errors").read_text(errors="replace").strip().rpartition("\n")[2]
            failure = {"status": "error", "error": f"crashed with status {self._process.returncode} {last}".strip()}
        elif task.timeout is not None and now - self._since > task.timeout + grace:
            failure = {"status": "timeout", "error": "time limit reached"}
        elif not has_result and task.memory and limits.peak_bytes(self._process.pid) > _GRACE_MEMORY * task.memory:
            failure = {"status": "memory", "error": "memory limit reached"}
        else:
            return None
        self.is_spent = True
        if has_result:  # a finished run may take too long to measure, but not crash in it
            return row | failure if ended else row
        return row | failure | dict.fromkeys(("seconds", "wall_seconds"), round(now - self._since, 3))

    def ask_to_stop(self) -> None:
        if self._task.saves:
            self._process.terminate()

    def close(self, patiently: bool = False) -> None:
        try:
            if patiently and self._task.saves:
                self._process.wait(_SAVING_SECONDS)
        except subprocess.TimeoutExpired:
            pass
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.communicate()
            self._temporary.cleanup()


def _wait_for(processes: Sequence[_Process]) -> None:
    watched = select.poll()
    for process in processes:
        watched.register(process.output, select.POLLIN)
    watched.poll(1000 * _POLL_SECONDS)


def run_here(tasks: Sequence[ProcessTask], jobs: int, noun: str) -> Outcomes:
    """All the tasks are for one module. `noun` is what progress calls them."""
    waiting, running, idle = list(enumerate(tasks))[::-1], dict[int, _Process](), list[_Process]()
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                place, task = waiting.pop()
                running[place] = idle.pop() if idle else _Process(task.module)
                running[place].give(task, {})
            done = len(tasks) - len(waiting) - len(running)
            limits.current().report(f"{done} of {len(tasks)} {noun}", done / len(tasks))
            _wait_for([*running.values()])
            for place, process in list(running.items()):
                if (row := process.poll()) is not None:
                    idle.append(running.pop(place))
                    if process.is_spent:
                        idle.pop().close()
                    yield place, row
    finally:
        with contextlib.ExitStack() as closing:
            for process in idle:
                closing.callback(process.close)
            for process in running.values():
                closing.callback(process.close, patiently=True)
                process.ask_to_stop()


def _run_remotely(task: ProcessTask, contents: Mapping[str, bytes]) -> tuple[Row, bytes | None]:
    with contextlib.closing(_Process(task.module)) as process:
        moved = {}
        for number, path in enumerate(filter(None, (*contents, task.writes))):
            (own := process.folder / str(number)).mkdir()
            moved[path] = str(own / os.path.basename(path))
            if path in contents:
                Path(moved[path]).write_bytes(contents[path])
        process.give(task, moved)
        while (row := process.poll()) is None:
            limits.current().report("working", None)
            _wait_for([process])
        written = Path(moved[task.writes]) if task.writes and row["status"] == "ok" else None
        return row, written.read_bytes() if written else None


def run_on_cluster(tasks: Sequence[ProcessTask], scheduler: str, noun: str) -> Outcomes:
    contents = {path: Path(path).read_bytes() for path in {path for task in tasks for path in task.reads}}
    calls = ((task, {path: contents[path] for path in task.reads}) for task in tasks)
    with cluster.connect(scheduler) as client:
        for place, result in cluster.as_finished(client, _run_remotely, calls, noun):
            try:
                if isinstance(result, Exception):
                    raise OSError(0, str(result))
                if result[1] is not None and (path := tasks[place].writes):
                    with writing(path, packing=False) as file:
                        file.write(result[1])
                row = result[0]
            except OSError as error:
                row = {"status": "error", "error": error.strerror}
            yield place, row
