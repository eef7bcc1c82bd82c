"""`kcomp entails`."""

from argparse import ArgumentParser, Namespace

from kcomp.cli import inputs, options, printing
from kcomp.cnf.domain import domain_of


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("clause", help='literals by number or name, such as "1 -2"')


def run(arguments: Namespace) -> int:
    compiled, assume = inputs.query(arguments)
    negated = [-literal for literal in domain_of(compiled).literals(arguments.clause)]
    return printing.say_check("entails", compiled.model([*assume, *negated]), compiled, arguments)
