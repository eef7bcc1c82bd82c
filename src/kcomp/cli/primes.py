"""`kcomp primes`."""

import itertools
from argparse import ArgumentParser

from kcomp.base.options import whole_number
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import domain_of
from kcomp.compile.forms import OBDDS
from kcomp.compile.primes import primes_of


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser, (OBDDS.name,))
    parser.add_argument("--implicates", action="store_true", help="the minimal clauses that the formula implies")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--count", action="store_true", help="print only how many there are")
    choice.add_argument("--limit", type=int, metavar="N", help="stop after N primes")


def run(arguments: Arguments) -> None:
    limit = None if arguments.limit is None else min(whole_number("limit", arguments.limit, 0), (1 << 63) - 1)
    subject = inputs.read(arguments, weighed=False)
    diagram = inputs.diagram(subject, inputs.assumptions(subject, arguments), arguments)
    found = primes_of(diagram, arguments.implicates)
    if not arguments.count:
        printing.say_models(itertools.islice(found, limit), domain_of(diagram), arguments, "primes")
    elif arguments.json:
        printing.say_json({"count": printing.number_text(found.count())})
    else:
        printing.say(printing.number_text(found.count()))
