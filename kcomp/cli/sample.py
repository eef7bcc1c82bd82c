"""`kcomp sample`."""

from argparse import ArgumentParser, Namespace

from kcomp.cli import inputs, options, printing


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("-n", type=int, default=1, metavar="N", help="how many models to draw (default 1)")


def run(arguments: Namespace) -> None:
    compiled, assume = inputs.query(arguments)
    samples = compiled._samples(arguments.n, compiled._ask_counting(assume, None), arguments.seed)
    printing.say_models(samples, compiled, arguments)
