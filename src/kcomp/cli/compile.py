"""`kcomp compile`."""

import os
import time
from argparse import ArgumentParser
from contextlib import ExitStack, suppress

from kcomp.base.errors import LimitError, UsageError
from kcomp.base.options import CHECKPOINT
from kcomp.base.output import is_standard_output
from kcomp.cli import inputs, options, printing, saving
from kcomp.cli.arguments import Arguments
from kcomp.cnf.formula import CNF
from kcomp.compile.forms import CIRCUITS


def configure(parser: ArgumentParser) -> None:
    options.add_input(parser)
    options.add_many(parser, has_output=True)
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="a file, or for many a folder; without it, only a summary"
    )
    options.add(parser, CHECKPOINT)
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
    with ExitStack() as until_saved:
        if isinstance(subject, CNF):
            form, option = inputs.target(arguments, output) or CIRCUITS, inputs.chosen(arguments, output)
            _refuse_one_file(arguments.peek("checkpoint"), output)
            until_saved.enter_context(form.resuming(subject, option))
            compiled, measure = form.compile(subject, option)
            widths = measure()
        else:
            compiled = inputs.compiled(subject, arguments, output)
        if arguments.smooth:
            compiled = compiled.smooth()
        facts = saving.size_facts(compiled) | widths
        if output is not None:
            saving.save(compiled, output, format, arguments)
    facts["seconds"] = round(time.perf_counter() - started, 3)
    if arguments.peek("is_one_of_many"):
        facts["count"] = _count(compiled)
    printing.say_facts(facts, arguments, to_stderr=is_standard_output(output))


def _refuse_one_file(state: str | None, output: str | None) -> None:
    if state and output and os.path.realpath(state) == os.path.realpath(output):
        raise UsageError("the checkpoint is removed at the end, so it cannot be the output too")


def _count(compiled: "inputs.AnyCompiled") -> str | None:
    """The file is done, whether or not there is time left for this."""
    from kcomp.queries.compiled import is_deterministic

    with suppress(LimitError):
        return printing.number_text(compiled.count(exact=False)) if is_deterministic(compiled) else None
    return None
