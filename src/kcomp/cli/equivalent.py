"""`kcomp equivalent`."""

from argparse import ArgumentParser

from kcomp.base import files
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.formula import CNF
from kcomp.solvers.pairs import Pair


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("other", help="another CNF or compiled file")
    options.add_by(parser)


def run(arguments: Arguments) -> int:
    paths = arguments.file, arguments.other
    first, second = (inputs.read(arguments, path, weighed=False) for path in paths)
    sides = files.display_name(paths[0]), files.display_name(paths[1])
    pair = Pair(first, second, arguments.by, sides)
    assume = inputs.literals(pair.domain, arguments.assume)
    if not (isinstance(first, CNF) and isinstance(second, CNF)) or inputs.wants_circuit(arguments):
        pair.compile(lambda subject: inputs.compiled(subject, arguments))
    return printing.say_check("equivalent", pair.difference(assume), pair.domain, arguments)
