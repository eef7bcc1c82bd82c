"""`kcomp best`."""

from argparse import ArgumentParser, Namespace

from kcomp.cli import inputs, options, printing


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("-k", type=int, default=1, metavar="K", help="how many models, best first (default 1)")


def run(arguments: Namespace) -> None:
    compiled, assume = inputs.query(arguments)
    printing.say_models(compiled.best(arguments.k, assume), compiled, arguments)
