"""`kcomp count`."""

from __future__ import annotations

from argparse import ArgumentParser

from kcomp.base import files
from kcomp.base.errors import FormatError, LimitError, UsageError, warn
from kcomp.base.options import CHECKPOINT, DELTA, EPSILON
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import HasDomain, domain_of
from kcomp.cnf.formula import CNF


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    options.add_many(parser)
    options.add(parser, CHECKPOINT)
    parser.add_argument("--exact", action="store_true", help="print a weighted count as a fraction")
    parser.add_argument("--competition", action="store_true", help="print the Model Counting Competition's lines")
    parser.add_argument(
        "--assumptions", action="append", metavar="FILE", help="one count for each line of literals in FILE"
    )
    group = parser.add_argument_group("estimating")
    group.add_argument("--approximate", action="store_true", help="estimate, unless the exact count comes sooner")
    options.add(group, EPSILON, DELTA)


def run(arguments: Arguments) -> None:
    if arguments.competition and (arguments.json or arguments.assumptions):
        raise UsageError("--competition cannot be combined with --json or --assumptions")
    try:
        if arguments.approximate:
            _estimate(arguments)
        else:
            _count(arguments)
    except LimitError as error:
        if arguments.competition:
            printing.say("s UNKNOWN")
        elif arguments.json:
            printing.say_json(printing.limit_facts(error))
        raise


def _count(arguments: Arguments) -> None:
    subject = inputs.read(arguments)
    assume = inputs.assumptions(subject, arguments)
    arguments.accept("exact")
    if arguments.assumptions:
        batch = [[*assume, *more] for path in arguments.assumptions for more in _read_assumptions(path, subject)]
        counts = inputs.resumed(subject, arguments).counts(batch, exact=arguments.exact)
        texts = list(map(printing.number_text, counts))
        if arguments.json:
            printing.say_json({"counts": texts, "task": subject.task})
        for text in () if arguments.json else texts:
            printing.say(text)
        return
    more: dict[str, object] = {}
    if isinstance(subject, CNF) and inputs.is_for_search(arguments):
        from kcomp.counting.exact import count_by_engine

        how = arguments.exact, arguments.dtree, inputs.settings(arguments), arguments.checkpoint
        count, engine = count_by_engine(subject, assume, *how)
        more["engine"] = engine
        satisfiable = bool(count) or (arguments.competition and _has_weightless_model(subject, assume))
    else:
        compiled = inputs.resumed(subject, arguments)
        count = compiled.count(assume, exact=arguments.exact)
        satisfiable = bool(count) or compiled.is_consistent(assume)
    if arguments.competition:
        printing.say(printing.competition_lines(count, satisfiable, domain_of(subject).task))
    elif arguments.json:
        printing.say_json({"count": printing.number_text(count), "task": subject.task} | more)
    else:
        printing.say(printing.number_text(count))


def _estimate(arguments: Arguments) -> None:
    from kcomp.counting.estimate import checked_guarantee, estimate_of, refuse_weights
    from kcomp.counting.exact import estimate_models

    if arguments.exact or arguments.assumptions or arguments.checkpoint:
        raise UsageError("--approximate cannot be combined with --exact, --assumptions or --checkpoint")
    guarantee, subject = checked_guarantee(arguments.epsilon, arguments.delta), inputs.read(arguments)
    assume, domain = inputs.assumptions(subject, arguments), domain_of(subject)
    refuse_weights(domain)  # before any compiling
    if isinstance(subject, CNF) and inputs.is_for_search(arguments):
        estimate = estimate_models(subject, assume, guarantee, arguments.dtree, inputs.settings(arguments))
    else:
        estimate = estimate_of(int(inputs.compiled(subject, arguments).count(assume)), True, guarantee)
    if arguments.competition:
        satisfiable = bool(estimate) or (not domain.multiplier and subject.is_consistent(assume))
        printing.say(printing.competition_lines(int(estimate), satisfiable, domain.task, estimate.exact))
    elif arguments.json:
        facts = {"count": printing.number_text(estimate), "task": subject.task, "exact": estimate.exact}
        printing.say_json(facts | guarantee._asdict())
    else:
        printing.say(printing.number_text(estimate))
    promise = f"within a factor of {1 + guarantee.epsilon:g} with probability at least {1 - guarantee.delta:.15g}"
    figures = f"epsilon {guarantee.epsilon:g}, delta {guarantee.delta:g}"
    exactly = f"exact: this came sooner than an estimate ({figures})"
    printing.say(exactly if estimate.exact else f"approximate: {promise} ({figures})", to_stderr=True)


def _has_weightless_model(cnf: CNF, assume: list[int]) -> bool:
    """Whether a count of 0 is down to the weights."""
    if cnf.multiplier and cnf.weights is None:
        return False
    return cnf.is_consistent(assume)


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
