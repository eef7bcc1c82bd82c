"""`kcomp shims`."""

import os
import re
import shlex
import sys
from argparse import ArgumentParser
from pathlib import Path

from kcomp.base.errors import UsageError
from kcomp.base.output import writing
from kcomp.cli import options, printing
from kcomp.cli.arguments import Arguments
from kcomp.experiments.outside import STAND_IN_MARK

_PROGRAMS = {"dsharp": "dsharp", "c2d": "c2d", "cnf2dDNNF": "c2d", "d4": "d4"}
_WRITTEN = rb"#!/bin/sh\nexec .* -P -m " + re.escape(STAND_IN_MARK).encode() + rb'\.\w+ "\$@"\n'
_LONGEST = 8192


def _is_ours(path: Path) -> bool:
    """Exactly as written: a script that someone has added to is theirs."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return bool(re.fullmatch(_WRITTEN, file.read(_LONGEST)))


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="where to write them; put it first on the PATH")
    parser.add_argument("--force", action="store_true", help="replace programs of those names that are not ours")
    options.add_json(parser)


def run(arguments: Arguments) -> None:
    folder = Path(arguments.folder)
    for path in (folder / name for name in _PROGRAMS):
        if not arguments.force and os.path.lexists(path) and not _is_ours(path):
            raise UsageError(f"{path} exists and is not ours; choose another folder, or use --force")
    folder.mkdir(parents=True, exist_ok=True)
    for name, module in _PROGRAMS.items():
        if (folder / name).is_symlink():
            (folder / name).unlink()  # or the program that it points to would be overwritten
        with writing(folder / name) as file:
            file.write(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -P -m {STAND_IN_MARK}.{module} "$@"\n'.encode())
        (folder / name).chmod(0o755)
    if arguments.json:
        printing.say_json({"programs": [str(folder / name) for name in _PROGRAMS]})
    else:
        printing.say(f'export PATH={shlex.quote(str(folder.resolve()))}:"$PATH"')
