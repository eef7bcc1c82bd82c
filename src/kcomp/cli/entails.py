"""`kcomp entails`."""

from argparse import ArgumentParser

from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import domain_of


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("clause", help='literals by number or name, such as "1 -2"')


def run(arguments: Arguments) -> int:
    subject, assume = inputs.question(arguments)
    negated = [-literal for literal in inputs.literals(domain_of(subject), [arguments.clause])]
    return printing.say_check("entails", subject.model([*assume, *negated]), domain_of(subject), arguments)
