"""`kcomp problog`."""

import io
from argparse import REMAINDER, ArgumentParser
from contextlib import redirect_stdout

from kcomp.apps.problog.registry import NAME, problog_backend
from kcomp.cli import streams
from kcomp.cli.arguments import Arguments


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="a ProbLog program")
    parser.add_argument("more", nargs=REMAINDER, help="further files, and ProbLog's own options")


def run(arguments: Arguments) -> int:
    problog_backend()
    from problog.tasks import probability

    with redirect_stdout(io.StringIO()) as output:  # ProbLog prints its errors there too
        has_failed = bool(probability.main(["-k", NAME, arguments.file, *arguments.more]))
    streams.write(output.getvalue(), has_failed)
    return 2 if has_failed else 0
