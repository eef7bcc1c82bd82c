"""`kcomp check`."""

from argparse import ArgumentParser, Namespace

from kcomp.cli import inputs, options, printing
from kcomp.cnf.domain import domain_of


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--consistent", action="store_true", help="is there a model? (the default)")
    choice.add_argument("--valid", action="store_true", help="is every assignment a model?")
    choice.add_argument("--implicant", metavar="LITERALS", help="do these literals alone make it true?")


def run(arguments: Namespace) -> int:
    compiled, assume = inputs.query(arguments)
    if arguments.valid or arguments.implicant is not None:
        term = [*assume, *domain_of(compiled).literals(arguments.implicant or ())]
        key = "valid" if arguments.valid else "implicant"
        return printing.say_check(key, compiled.counter_model(term), compiled, arguments)
    consistent = compiled.is_consistent(assume)
    if arguments.json:
        printing.say_json({"consistent": consistent})
    else:
        printing.say("yes" if consistent else "no")
    return int(not consistent)
