"""`kcomp check`."""

from argparse import ArgumentParser

from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import domain_of


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--consistent", action="store_true", help="is there a model? (the default)")
    choice.add_argument("--valid", action="store_true", help="is every assignment a model?")
    choice.add_argument(
        "--implicant", action="append", metavar="LITERALS", help="do these literals alone make it true?"
    )


def run(arguments: Arguments) -> int:
    subject, assume = inputs.question(arguments)
    if arguments.valid or arguments.implicant is not None:
        term = [*assume, *inputs.literals(domain_of(subject), arguments.implicant or ())]
        key = "valid" if arguments.valid else "implicant"
        return printing.say_check(key, subject.counter_model(term), domain_of(subject), arguments)
    arguments.accept("consistent")
    consistent = subject.is_consistent(assume)
    if arguments.json:
        printing.say_json({"consistent": consistent})
    else:
        printing.say("yes" if consistent else "no")
    return int(not consistent)
