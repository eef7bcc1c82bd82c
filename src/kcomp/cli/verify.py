"""`kcomp verify`."""

from argparse import ArgumentParser

from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import domain_of
from kcomp.formats.recognition import Input
from kcomp.verify.verifier import Subject, judge

_OUTCOMES = {"proved": ("proved", 0), "wrong": ("wrong", 1), "unknown": ("could not establish", 3)}


def configure(parser: ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument("formula", help="the CNF that it should be equivalent to")
    options.add_many(parser)
    options.add_names(parser)
    options.add_by(parser)


def run(arguments: Arguments) -> int:
    cnf = inputs.formula(Input(arguments.formula), arguments)
    source = Input(arguments.file)
    if source.format == "cnf":
        subject = Subject(inputs.compiled(inputs.formula(source, arguments), arguments), cnf)
    else:
        subject = Subject(source, cnf, arguments.variables, arguments.root)
        nodes = subject.nodes if subject.support is None else None
        subject.domain = inputs.retasked(subject.domain, nodes, source.name, arguments)
    verdict = judge(subject, cnf, arguments.by)
    printing.expect_models(domain_of(cnf), arguments)
    outcome, status = _OUTCOMES[verdict.status]
    if arguments.json:
        model = verdict.counter_model and printing.spelt(verdict.counter_model, domain_of(cnf), arguments)
        printing.say_json(verdict._asdict() | {"counter_model": model})
        return status
    for check in verdict.established:
        printing.say(f"ok: {check}")
    printing.say(f"{outcome}: {verdict.reason}")
    if verdict.counter_model is not None:
        printing.say(printing.model_line(verdict.counter_model, domain_of(cnf), arguments))
    return status
