"""A process that runs one command after another, each as if it were alone, and makes a row of what it prints."""

import argparse
import contextlib
import io
import json
import os
import re
import time
from importlib import import_module
from typing import Any

from kcomp.base import limits, sources
from kcomp.cli.arguments import Arguments
from kcomp.cli.running import guarded, run_alone
from kcomp.experiments.serving import Row, serve

# Past these, a fresh process costs little beside the work, and the next file starts with all of its memory.
_MOST_SECONDS, _MOST_BYTES = 2, 64 << 20


def _run(task: Row) -> Row:
    moved, read, began = task["moved"], list[str](), time.monotonic()
    os.chdir(task["folder"] if moved else task["home"])
    values = {name: _replaced(own, moved) for name, own in task["values"].items()}
    values |= {name: tuple(values[name]) for name in task["tuples"]}
    run = import_module(f"kcomp.cli.{task['command']}").run

    def command() -> int:
        status = run_alone(Arguments(argparse.Namespace(**values, run=run)))
        read.extend(own for own in sources.so_far() if own not in (values["file"], values["formula"]))
        return status

    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()) as said:
        status = guarded(command)
    text = said.getvalue()
    for path, own in moved.items():
        text = text.replace(own, path)
    row: Row = {"status": "error" if status else "ok", **json.loads(printed.getvalue() or "{}")}
    row.setdefault("seconds", round(time.monotonic() - began, 3))
    if found := re.search(r"(?ms)^error: (.*)", text):
        row["error"], text = found[1].strip(), text[: found.start()]
        row["status"] = _status_after(row, status)
    if warnings := re.findall(r"(?m)^warning: (.*)", text):
        row["warnings"] = warnings
    return row | {"exit_status": status, "read": [] if moved else list(map(os.path.abspath, read))}


def _status_after(row: Row, status: int) -> str:
    if status != 3:
        return "error"
    return row["status"] if row["status"] != "error" else "timeout" if "time limit" in row["error"] else "memory"


def _replaced(value: Any, moved: dict[str, str]) -> Any:
    if isinstance(value, list):
        return [_replaced(own, moved) for own in value]
    return moved.get(value, value) if isinstance(value, str) else value


def _takes_more(row: Row) -> bool:
    return bool(row["exit_status"] < 3 and row["seconds"] < _MOST_SECONDS and limits.peak_bytes() < _MOST_BYTES)


if __name__ == "__main__":
    serve(_run, _takes_more)
