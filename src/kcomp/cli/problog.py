"""`kcomp problog`."""

from argparse import REMAINDER, ArgumentParser

from kcomp.apps.problog.registry import NAME, problog_backend
from kcomp.cli.arguments import Arguments


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="a ProbLog program")
    parser.add_argument("more", nargs=REMAINDER, help="further files, and ProbLog's own options")


def run(arguments: Arguments) -> int:
    problog_backend()
    from problog.tasks import probability

    return 2 if probability.main(["-k", NAME, arguments.file, *arguments.more]) else 0
