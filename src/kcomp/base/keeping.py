"""Writing a checkpoint from time to time and at a stop, and handing an earlier run's state to the engines."""

import math
import os
import signal
import stat
import time
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from kcomp.base import checkpoints, limits, stats
from kcomp.base.checkpoints import Keeper, Pieces, Resumable
from kcomp.base.errors import LimitError, UsageError, warn
from kcomp.base.output import check_writable, descriptor_of
from kcomp.base.state_file import StateFile, Stored, pickled, release, write_state

_LEAST_INTERVAL = 1.0  # seconds
_LOSS, _MOST_LOSS = 0.1, 300  # that a kill may cost: this share of the time so far, up to these seconds,
_WORK_PER_SAVE = 25  # unless saving would then take more than one part in this
_PRESSED_WORK_PER_SAVE = 4
_BYTES_PER_SECOND = 500e6  # of saving, until that has been timed
_GRACE = 2.0  # seconds past the time limit, for a block that must not be broken
_EFFORTS = "efforts"


@contextmanager
def kept(path: str, problem: str, options: str) -> Iterator[None]:
    """A block that goes on from the state at `path`. A stop saves that, and the block's end removes it.

    `problem` and `options` tell this run from others.
    """
    if descriptor_of(path) is not None or (os.path.exists(path) and not stat.S_ISREG(os.stat(path).st_mode)):
        raise UsageError(f"a checkpoint must be a file of its own, and {path} is not")
    check_writable(path)
    outer, keeper = checkpoints.current(), _FileKeeper(path, problem, options)
    checkpoints.adopt(keeper)
    try:
        yield
    except (LimitError, KeyboardInterrupt, SystemExit, MemoryError) as error:
        keeper.stop()
        vars(error).pop("holders", None)
        if isinstance(error, LimitError) and error.advice and os.path.exists(path):
            again = "the same again" if keeper.has_advanced else "a higher limit, as this step cannot be done in parts"
            error.advice = [f"{again}, to go on from {path}", *error.advice]
        raise
    else:
        with suppress(FileNotFoundError):
            os.unlink(os.path.realpath(path))
    finally:
        checkpoints.adopt(outer)
        keeper.close()


class _FileKeeper(Keeper):
    """A slot is filled by a living holder, or else is `_fixed`: remembered, or carried over from the last file."""

    is_active = True

    def __init__(self, path: str, problem: str, options: str) -> None:
        super().__init__()
        self._target, self._header = path, {"release": release(), "problem": problem, "options": options}
        self._holders: weakref.WeakValueDictionary[str, Resumable] = weakref.WeakValueDictionary()
        self._fixed: dict[str, Stored | bytes] = {}
        self._files: list[StateFile] = []
        self._held = 0  # bytes, at the last save
        self._began = self._saved_at = time.monotonic()
        self._cost, self._has_news, self._has_stopped, self._has_warned = 0.0, False, False, False
        if os.path.exists(path) and os.path.getsize(path):
            self._open_earlier()
        self._is_resumed, self.has_advanced = bool(self._fixed), False

    @stats.stage("checkpoints")
    def _open_earlier(self) -> None:
        file = StateFile(self._target)
        try:
            if (theirs := str(file.header.get("release"))[:80]) != release():
                warn(f"{self._target} is from kcomp {theirs}, and this is {release()}, so the run starts afresh")
                return file.close()
            for key, what in (("problem", "another formula or task"), ("options", "other options")):
                if file.header.get(key) != self._header[key]:
                    file.refuse(f"this checkpoint was made for {what}; remove it, or name another file")
            self._fixed |= file.slots()
            self._files.append(file)
            self._cost = os.path.getsize(self._target) / _BYTES_PER_SECOND
            self.efforts = next(self.claim(_EFFORTS) or file.refuse())
        except BaseException:
            file.close()
            raise

    def close(self) -> None:
        for file in self._files:
            file.close()

    def claim(self, name: str) -> Pieces | None:
        if not isinstance(slot := self._fixed.get(f"{self.path}/{name}"), Stored):
            return None
        stats.add({"states_resumed": name != _EFFORTS})
        return slot.pieces()

    def keep(self, name: str, holder: Resumable) -> None:
        self._holders[f"{self.path}/{name}"] = holder
        self._fixed.pop(f"{self.path}/{name}", None)

    def remember(self, name: str, value: object) -> None:
        self._fixed[f"{self.path}/{name}"], self._has_news = pickled(value), True

    def _is_pressed(self) -> bool:
        """A run that has been stopped before, or soon may be, saves before each last step: it might else never end."""
        spent = time.monotonic() - self._began
        return self._is_resumed or limits.current().seconds_left() < spent

    def _is_due(self) -> bool:
        loss = min(_LOSS * (self._saved_at - self._began), _MOST_LOSS)
        if (unsaved := time.monotonic() - self._saved_at) <= max(_LEAST_INTERVAL, loss, _WORK_PER_SAVE * self._cost):
            return False
        # The state grows with the memory.
        return unsaved > _WORK_PER_SAVE * self._cost * limits.resident_bytes() / (self._held or math.inf)

    def reached(self, name: str, pieces: Callable[[], Iterable[Any]], size: int) -> None:
        unsaved, cost = time.monotonic() - self._saved_at, size / _BYTES_PER_SECOND
        gap = _PRESSED_WORK_PER_SAVE * cost if self._is_pressed() else max(_LEAST_INTERVAL, _WORK_PER_SAVE * cost)
        if unsaved > gap:
            self._holders.clear()
            self._fixed, self._has_news, slot = {}, False, f"{self.path}/{name}"
            with self.unbroken():
                if self._save({slot: iter(pieces())}):
                    self._fixed[slot] = self._files[-1].slots()[slot]

    def seal(self, holder: Resumable, has_won: bool = False, is_brief: bool = False) -> None:
        for name in [name for name, own in self._holders.items() if has_won and own is not holder]:
            del self._holders[name]
        for name in [name for name, own in self._holders.items() if own is holder]:
            if self._is_pressed() and not (is_brief and limits.current().seconds_left() > _GRACE):
                with self.unbroken():
                    self._save()
            del self._holders[name]
            if self._files and (stored := self._files[-1].slots().get(name)):
                self._fixed[name] = stored

    def pause(self) -> None:
        if self._is_due():
            self._save()

    def pin(self, error: BaseException) -> None:
        vars(error).setdefault("holders", list(self._holders.values()))

    def stop(self) -> None:
        if not self._has_stopped:
            self._has_stopped, outer = True, limits.current()
            limits.adopt(limits.Limits(progress=outer.progress))
            try:
                self._save()
            finally:
                limits.adopt(outer)

    @contextmanager
    def unbroken(self) -> Iterator[None]:
        active = limits.current()
        deadline, mask = active.deadline, signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
        try:
            active.deadline += _GRACE
            yield
        finally:
            active.deadline = deadline
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    @stats.stage("checkpoints")
    def _save(self, more: Mapping[str, Pieces] = {}) -> bool:
        """A full disk must not end the run."""
        began, is_written = time.monotonic(), False
        holders = {name: own.saved() for name, own in list(self._holders.items())} | dict(more)
        slots: dict[str, Any] = {**self._fixed, f"/{_EFFORTS}": pickled(self.efforts)}
        try:
            if holders or self._has_news:
                write_state(self._target, self._header, slots | holders)
                self._has_news = False
                self._reopen()
                stats.add({"checkpoints_written": 1})
                is_written = self.has_advanced = True
        except (OSError, MemoryError) as error:
            if not self._has_warned:
                warn(f"the checkpoint {self._target} was not written: {getattr(error, 'strerror', 'out of memory')}")
            self._has_warned = True
        self._saved_at = time.monotonic()
        self._cost, self._held = self._saved_at - began, limits.resident_bytes()
        return is_written

    def _reopen(self) -> None:
        """So that the older file's space is freed."""
        slots = (file := StateFile(self._target, is_trusted=True)).slots()
        self._fixed |= {name: slots[name] for name, own in self._fixed.items() if isinstance(own, Stored)}
        older, self._files = self._files, [file]
        for own in older:
            own.close()
