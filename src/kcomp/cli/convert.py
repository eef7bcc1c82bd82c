"""`kcomp convert`."""

from argparse import ArgumentParser

from kcomp.base.errors import UsageError
from kcomp.base.output import is_standard_output
from kcomp.cli import inputs, options, printing, saving
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import domain_of


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("output", help="where to write; - is standard output")
    options.add_output(parser)
    group = parser.add_argument_group("transformations, applied after --assume and in this order")
    group.add_argument(
        "--forget", action="append", metavar="VARIABLES", help="quantify these away; a circuit becomes a DNNF"
    )
    group.add_argument("--minimize", action="store_true", help="keep the models with the fewest true variables")
    group.add_argument("--smooth", action="store_true", help="mention every variable on every branch")


def run(arguments: Arguments) -> None:
    subject = inputs.read(arguments)
    assume = inputs.assumptions(subject, arguments)
    forgotten = None if arguments.forget is None else inputs.variables(domain_of(subject), arguments.forget)
    format = saving.checked_format(subject, arguments.output, arguments)
    if arguments.smooth and format in ("dddmp", "json"):
        raise UsageError(f"a reduced diagram cannot be smooth, so --smooth cannot write {format}")
    compiled = inputs.compiled(subject, arguments, arguments.output)
    if assume:
        compiled = compiled.condition(assume)
    if forgotten is not None:
        compiled = compiled.forget(forgotten)
    if arguments.minimize:
        compiled = compiled.minimize()
    if arguments.smooth:
        compiled = compiled.smooth()
    saving.save(compiled, arguments.output, format, arguments)
    if arguments.json:
        printing.say_json(saving.size_facts(compiled), to_stderr=is_standard_output(arguments.output))
