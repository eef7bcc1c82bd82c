"""The program `kcomp`."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from kcomp.cli.arguments import Arguments
from kcomp.cli.parser import parsed
from kcomp.cli.running import guarded, run_alone

_OBJECTS_PER_COLLECTION = 50_000  # more than the imports make, none of which is garbage


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        atexit.register(gc.freeze)  # spares the last collection
    words = sys.argv[1:] if argv is None else argv

    def command() -> int:
        if not _has_many(arguments := parsed(words)):
            return run_alone(arguments)
        from kcomp.cli.many.command import run_many

        return run_many(words[0], arguments)

    return guarded(command)


def _has_many(arguments: Arguments) -> bool:
    if not arguments.peek("takes_many"):
        return False
    output = arguments.peek("output") or ""
    is_folder = map(os.path.isdir, (arguments.peek("file"), arguments.peek("formula") or "", output))
    return bool(arguments.peek("more") or arguments.peek("results") or any(is_folder) or output.endswith(os.sep))
