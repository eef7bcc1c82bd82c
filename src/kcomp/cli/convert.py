"""`kcomp convert`."""

from argparse import ArgumentParser, Namespace

from kcomp.base.errors import UsageError
from kcomp.cli import inputs, options, printing, saving


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("output", help="where to write; - is standard output")
    options.add_output(parser)
    group = parser.add_argument_group("transformations, applied after --assume and in this order")
    group.add_argument("--forget", metavar="VARIABLES", help="quantify these away; a circuit becomes a DNNF")
    group.add_argument("--minimize", action="store_true", help="keep the models with the fewest true variables")
    group.add_argument("--smooth", action="store_true", help="mention every variable on every branch")


def run(arguments: Namespace) -> None:
    subject = inputs.read(arguments)
    assume = inputs.assumptions(subject, arguments)
    format = saving.checked_format(subject, arguments.output, arguments)
    if arguments.smooth and format in ("dddmp", "json"):
        raise UsageError(f"a reduced diagram cannot be smooth, so --smooth cannot write {format}")
    compiled = inputs.compiled(subject, arguments, arguments.output)
    if assume:
        compiled = compiled.condition(assume)
    if arguments.forget is not None:
        compiled = compiled.forget(arguments.forget)
    if arguments.minimize:
        compiled = compiled.minimize()
    if arguments.smooth:
        compiled = compiled.smooth()
    saving.save(compiled, arguments.output, format, arguments)
    if arguments.json:
        printing.say_json(saving.size_facts(compiled), to_stderr=arguments.output == "-")
