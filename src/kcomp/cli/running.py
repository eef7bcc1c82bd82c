"""Running one command, and turning every expected failure into a message and a status."""

import sys
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from kcomp.base import sources
from kcomp.base.errors import KcompError, KcompWarning, LimitError
from kcomp.cli import streams
from kcomp.cli.arguments import Arguments
from kcomp.cli.supervision import ending_on_sigterm, supervised

INTERNAL_FAULT = 70  # EX_SOFTWARE


def run_alone(arguments: Arguments) -> int:
    arguments.accept("timeout", "memory", "stats", "progress")
    limits = arguments.peek("timeout"), arguments.peek("memory"), bool(arguments.peek("progress"))
    saves = ending_on_sigterm() if arguments.peek("checkpoint") else nullcontext()
    with _statistics(arguments), supervised(*limits), saves:
        status: int | None = arguments.run(arguments)
    arguments.warn_of_unread()
    return status or 0


def _statistics(arguments: Arguments) -> AbstractContextManager[None]:
    if not arguments.peek("stats"):
        return nullcontext()
    from kcomp.cli.statistics import told

    return told()


def guarded(command: Callable[[], int]) -> int:
    """Run a command, and return a status that tells of any failure, whatever has become of the streams."""
    streams.prepare()
    status = _status_of(command)
    return status if streams.finish() else 2


def _status_of(command: Callable[[], int]) -> int:
    try:
        with warnings.catch_warnings(), sources.protected():
            warnings.simplefilter("always", KcompWarning)
            warnings.showwarning = lambda message, *_: streams.tell(f"warning: {message}")
            return command()
    except SystemExit as end:  # argparse's, or SIGTERM
        return int(end.code or 0)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except (LimitError, MemoryError) as error:
        return _fail(str(error) or "out of memory", 3)
    except KcompError as error:
        return _fail(str(error), 2)
    except OSError as error:
        return _status_after(error)
    except Exception:
        import traceback

        # Python's own status, 1, would read as a check that came out false.
        return _fail(f"internal fault\n{traceback.format_exc().rstrip()}", INTERNAL_FAULT)


def _status_after(error: OSError) -> int:
    from kcomp.base.output import is_standard_output

    if is_standard_output(error.filename):
        streams.give_up(sys.stdout, error)
        return 0  # unless `streams.finish` finds that a result was lost
    return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)


def _fail(message: str, status: int) -> int:
    streams.tell(f"error: {message}")
    return status
