"""`kcomp sample`."""

from argparse import ArgumentParser

from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import domain_of
from kcomp.queries.compiled import ask_counting
from kcomp.queries.sampling import samples


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("-n", type=int, default=1, metavar="N", help="how many models to draw (default 1)")


def run(arguments: Arguments) -> None:
    compiled, assume = inputs.query(arguments)
    printing.say_models(
        samples(ask_counting(compiled, assume), arguments.n, arguments.seed), domain_of(compiled), arguments
    )
