"""`kcomp compile`."""

import time
from argparse import ArgumentParser

from kcomp.base.errors import LimitError
from kcomp.base.output import is_standard_output
from kcomp.cli import inputs, options, printing, saving
from kcomp.cli.arguments import Arguments
from kcomp.cnf.formula import CNF
from kcomp.compile.forms import CIRCUITS


def configure(parser: ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument("-o", "--output", metavar="OUT", help="where to write; without it, only the summary")
    parser.add_argument("--smooth", action="store_true", help="mention every variable on every branch")
    options.add_output(parser)


def run(arguments: Arguments) -> None:
    try:
        _compile(arguments)
    except LimitError as error:
        if arguments.json:
            printing.say_json(printing.limit_facts(error), to_stderr=is_standard_output(arguments.output))
        raise


def _compile(arguments: Arguments) -> None:
    started = time.perf_counter()
    subject, output = inputs.read(arguments), arguments.output
    format = "" if output is None else saving.checked_format(subject, output, arguments)
    widths: dict[str, object] = {"width": None}
    if isinstance(subject, CNF):
        compiled, measure = (inputs.target(arguments, output) or CIRCUITS).compile(
            subject, inputs.chosen(arguments, output)
        )
        widths = measure()
    else:
        compiled = inputs.compiled(subject, arguments, output)
    if arguments.smooth:
        compiled = compiled.smooth()
    facts = saving.size_facts(compiled) | widths
    if output is not None:
        saving.save(compiled, output, format, arguments)
    facts["seconds"] = round(time.perf_counter() - started, 3)
    printing.say_facts(facts, arguments, to_stderr=is_standard_output(output))
