"""`kcomp best`."""

from argparse import ArgumentParser

from kcomp.base.errors import warn
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import domain_of


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("-k", type=int, default=1, metavar="K", help="how many models, best first (default 1)")


def run(arguments: Arguments) -> None:
    compiled, assume = inputs.query(arguments)
    models = compiled.best(arguments.k, assume)
    if arguments.k and not models:
        warn("there is no model that agrees with the assumptions, so none is best")
    printing.say_models(models, domain_of(compiled), arguments)
