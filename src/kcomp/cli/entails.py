"""`kcomp entails`."""

import os
from argparse import ArgumentParser

from kcomp.base import files
from kcomp.base.errors import UsageError, warn
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import Domain, domain_of
from kcomp.cnf.formula import CNF


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("clause", help='literals by number or name, such as "1 -2"; or a formula or compiled file')
    options.add_by(parser)


def run(arguments: Arguments) -> int:
    subject = inputs.read(arguments, weighed=False)
    clause = _clause(arguments.clause, domain_of(subject))
    if clause is None:
        return _between_files(subject, arguments)
    assume = [*inputs.assumptions(subject, arguments), *(-literal for literal in clause)]
    subject = inputs.compiled(subject, arguments) if inputs.wants_circuit(arguments) else subject
    return printing.say_check("entails", subject.model(assume), domain_of(subject), arguments)


def _clause(text: str, domain: Domain) -> list[int] | None:
    """None for a file. Text that reads as literals is a clause, even if a file has that name."""
    is_file = text == "-" or (os.path.exists(text) and not os.path.isdir(text))
    try:
        clause = inputs.literals(domain, [text])
    except UsageError as error:
        if is_file:
            return None
        raise UsageError(f"{error}{'; nor is there such a file' * ('.' in text or os.sep in text)}") from None
    if is_file:
        warn(f"{text} is a file too, but is taken as a clause; for the file, write .{os.sep}{text}")
    return clause


def _between_files(first: "CNF | inputs.AnyCompiled", arguments: Arguments) -> int:
    from kcomp.solvers.implication import counter_model
    from kcomp.solvers.pairs import Pair

    second = inputs.read(arguments, arguments.clause, weighed=False)
    sides = files.display_name(arguments.file), files.display_name(arguments.clause)
    pair = Pair(first, second, arguments.by, sides)
    assume = inputs.literals(pair.domain, arguments.assume)
    if inputs.wants_circuit(arguments):
        pair.compile(lambda subject: inputs.compiled(subject, arguments))
    return printing.say_check("entails", counter_model(pair, assume), pair.domain, arguments)
