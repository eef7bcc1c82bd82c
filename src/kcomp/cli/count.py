"""`kcomp count`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from kcomp.base import files
from kcomp.base.errors import FormatError, LimitError, UsageError
from kcomp.cli import inputs, options, printing
from kcomp.cnf.domain import HasDomain, domain_of
from kcomp.cnf.formula import CNF
from kcomp.cnf.task import Task

if TYPE_CHECKING:
    from kcomp.queries.compiled import Number


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("--exact", action="store_true", help="print a weighted count as a fraction")
    parser.add_argument("--competition", action="store_true", help="print the Model Counting Competition's lines")
    parser.add_argument("--assumptions", metavar="FILE", help="one count for each line of literals in FILE")


def run(arguments: Namespace) -> None:
    if arguments.competition and (arguments.json or arguments.assumptions):
        raise UsageError("--competition cannot be combined with --json or --assumptions")
    try:
        _count(arguments)
    except LimitError:
        if arguments.competition:
            printing.say("s UNKNOWN")
        raise


def _count(arguments: Namespace) -> None:
    subject = inputs.read(arguments)
    assume = inputs.assumptions(subject, arguments)
    if arguments.assumptions:
        batch = [[*assume, *more] for more in _read_assumptions(arguments.assumptions, subject)]
        counts = inputs.compiled(subject, arguments).counts(batch, exact=arguments.exact)
        texts = list(map(printing.number_text, counts))
        if arguments.json:
            printing.say_json({"counts": texts, "task": subject.task})
        for text in () if arguments.json else texts:
            printing.say(text)
        return
    if isinstance(subject, CNF) and subject.weights is None and inputs.target(arguments) != "obdd":
        from kcomp.counting.exact import count_models

        count = count_models(subject, assume, True, arguments.dtree, inputs.settings(arguments))
        satisfiable = bool(count)
    else:
        compiled = inputs.compiled(subject, arguments)
        count = compiled.count(assume, exact=arguments.exact)
        satisfiable = bool(count) or compiled.is_consistent(assume)
    if arguments.competition:
        printing.say(_competition_lines(count, satisfiable, domain_of(subject).task))
    elif arguments.json:
        printing.say_json({"count": printing.number_text(count), "task": subject.task})
    else:
        printing.say(printing.number_text(count))


def _read_assumptions(path: str, subject: HasDomain) -> list[list[int]]:
    """A lone 0 is the empty set. `c` starts a comment unless it names a variable."""
    comment = "#" if "c" in domain_of(subject).names.values() else "c"
    batch = []
    for number, words in files.numbered_words(files.read_bytes(path), comment):
        try:
            batch.append(domain_of(subject).literals(" ".join(words)))
        except UsageError as error:
            raise FormatError(str(error), files.display_name(path), number) from None
    return batch


def _competition_lines(count: Number, satisfiable: bool, task: Task) -> str:
    from kcomp.base.numerals import to_decimal

    rounded = to_decimal(count, 25)
    logarithm = format(float(rounded.copy_abs().log10()), ".15g")
    if not task.weighted:
        value = f"arb int {printing.number_text(count)}"
    elif hasattr(count, "denominator"):
        value = f"arb frac {printing.number_text(count)}"
    else:
        value = f"double prec-sci {rounded:e}"
    return (
        f"s {'SATISFIABLE' if satisfiable else 'UNSATISFIABLE'}\n"
        f"c s type {task}\n"
        f"c s {'neg' if count < 0 else ''}log10-estimate {logarithm}\n"
        f"c s exact {value}"
    )
