"""A batch from Python."""

import argparse
import os
from collections.abc import Iterable, Iterator
from typing import Any, NoReturn

from kcomp.base import files as file_io
from kcomp.base.errors import UsageError, kind_of
from kcomp.base.options import check_choice, listed
from kcomp.base.watching import Watcher, watched
from kcomp.cli.many.batch import Batch
from kcomp.cli.parser import parsed

_COMMANDS = ("compile", "count", "info", "verify")


class _RaisingParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(message)


def run_files(
    command: str,
    files: file_io.Path | Iterable[file_io.Path],
    output: file_io.Path | None = None,
    *,
    progress: Watcher = None,
    **options: object,
) -> list[dict[str, Any]]:
    """Run `compile`, `count`, `info` or `verify` on files and folders, on all cores, and return a row for each file.

    A row is the command's JSON, with `file` and `status`, and for a failure `error`. One file's failure raises nothing.
    The folder `output` gets the summary and any compiled files, and what it already holds is not done again.
    `options` are the command's own, as in `timeout=60`, `to="obdd"` or `no_compile=True`.
    """
    check_choice("command", command, _COMMANDS)
    paths = list(map(file_io.checked_path, [files] if isinstance(files, str | os.PathLike) else listed("files", files)))
    flags = [word for name, value in options.items() for word in _words(name, value)]
    flags += [] if output is None else [f"-o={file_io.checked_path(output)}"]
    with watched(progress):
        (batch := Batch(command, parsed([command, *flags, "--", *paths], _RaisingParser))).run()
    return [own.row for own in batch.outcomes if own]


def _words(name: str, value: object) -> Iterator[str]:
    flag = f"--{name.replace('_', '-')}"
    if name == "help" or not isinstance(value, str | os.PathLike | int | float | list | tuple | set | None):
        raise UsageError(f"with many files, {name} is given as on the command line, and not as {kind_of(value)}")
    if value is True:
        yield flag
    elif isinstance(value, list | tuple | set):
        yield f"{flag}={(',' if name == 'without' else ' ').join(map(str, value))}"
    elif value is not None and value is not False:
        yield f"{flag}={value}"
