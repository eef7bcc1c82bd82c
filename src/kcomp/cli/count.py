"""`kcomp count`."""

from __future__ import annotations

from argparse import ArgumentParser

from kcomp.base import files
from kcomp.base.errors import FormatError, LimitError, UsageError, warn
from kcomp.base.options import SIMPLIFICATIONS
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import HasDomain, domain_of
from kcomp.cnf.formula import CNF, clauses_of, with_units


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("--exact", action="store_true", help="print a weighted count as a fraction")
    parser.add_argument("--competition", action="store_true", help="print the Model Counting Competition's lines")
    parser.add_argument(
        "--assumptions", action="append", metavar="FILE", help="one count for each line of literals in FILE"
    )


def run(arguments: Arguments) -> None:
    if arguments.competition and (arguments.json or arguments.assumptions):
        raise UsageError("--competition cannot be combined with --json or --assumptions")
    try:
        _count(arguments)
    except LimitError:
        if arguments.competition:
            printing.say("s UNKNOWN")
        raise


def _count(arguments: Arguments) -> None:
    subject = inputs.read(arguments)
    assume = inputs.assumptions(subject, arguments)
    arguments.accept("exact")
    if arguments.assumptions:
        batch = [[*assume, *more] for path in arguments.assumptions for more in _read_assumptions(path, subject)]
        counts = inputs.compiled(subject, arguments).counts(batch, exact=arguments.exact)
        texts = list(map(printing.number_text, counts))
        if arguments.json:
            printing.say_json({"counts": texts, "task": subject.task})
        for text in () if arguments.json else texts:
            printing.say(text)
        return
    if isinstance(subject, CNF) and inputs.target(arguments) != "obdd":
        from kcomp.counting.exact import count_models

        count = count_models(subject, assume, arguments.exact, arguments.dtree, inputs.settings(arguments))
        satisfiable = bool(count) or (arguments.competition and _has_weightless_model(subject, assume))
    else:
        compiled = inputs.compiled(subject, arguments)
        count = compiled.count(assume, exact=arguments.exact)
        satisfiable = bool(count) or compiled.is_consistent(assume)
    if arguments.competition:
        printing.say(printing.competition_lines(count, satisfiable, domain_of(subject).task))
    elif arguments.json:
        printing.say_json({"count": printing.number_text(count), "task": subject.task})
    else:
        printing.say(printing.number_text(count))


def _has_weightless_model(cnf: CNF, assume: list[int]) -> bool:
    """Whether a count of 0 is down to the weights."""
    if cnf.multiplier and cnf.weights is None:
        return False
    from kcomp.simplify.schedule import simplify

    return simplify(clauses_of(with_units(cnf, assume)), None, set(SIMPLIFICATIONS) - {"walking"}) is not None


def _read_assumptions(path: str, subject: HasDomain) -> list[list[int]]:
    """A lone 0 is the empty set."""
    batch = []
    for number, words in files.numbered_words(files.read_bytes(path), domain_of(subject).lookup.words):
        try:
            batch.append(domain_of(subject).literals(" ".join(words), typed=True))
        except UsageError as error:
            raise FormatError(str(error), files.display_name(path), number) from None
    if not batch:
        warn(f"{files.display_name(path)}: there are no assumptions, so no counts; a lone 0 is the empty set")
    return batch
