"""`kcomp equivalent`."""

from argparse import ArgumentParser, Namespace

from kcomp.cli import inputs, options, printing


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("other", help="another CNF or compiled file")


def run(arguments: Namespace) -> int:
    first, assume = inputs.query(arguments)
    second = inputs.compiled(inputs.read(arguments, arguments.other), arguments)
    return printing.say_check("equivalent", first.difference(second, assume), first, arguments)
