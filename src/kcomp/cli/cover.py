"""`kcomp cover`."""

from argparse import ArgumentParser

from kcomp.apps.features.covering import covering
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import domain_of


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("-t", type=int, default=2, metavar="T", help="literals in a combination (default 2)")


def run(arguments: Arguments) -> None:
    subject = inputs.read(arguments, weighed=False)
    models = covering(subject, arguments.t, inputs.assumptions(subject, arguments), arguments.seed)
    printing.say_models(models, domain_of(subject), arguments)
