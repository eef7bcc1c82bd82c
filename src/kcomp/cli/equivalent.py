"""`kcomp equivalent`."""

from argparse import ArgumentParser

from kcomp.base import files
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF
from kcomp.queries.compiled import difference_under, lined_up
from kcomp.solvers import entailment


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("other", help="another CNF or compiled file")
    options.add_by(parser)


def run(arguments: Arguments) -> int:
    paths = arguments.file, arguments.other
    first, second = (inputs.read(arguments, path, weighed=False) for path in paths)
    sides = files.display_name(paths[0]), files.display_name(paths[1])
    alignment = lined_up(domain_of(first).without_helpers(), domain_of(second), arguments.by, sides)
    assume = inputs.literals(alignment.joint(), arguments.assume)
    if isinstance(first, CNF) and isinstance(second, CNF) and not inputs.wants_circuit(arguments):
        model = entailment.difference(first, second, alignment, assume)
    else:
        model = difference_under(
            inputs.compiled(first, arguments), inputs.compiled(second, arguments), alignment, assume
        )
    return printing.say_check("equivalent", model, alignment.joint(), arguments)
