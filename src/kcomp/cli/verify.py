"""`kcomp verify`."""

from argparse import ArgumentParser, Namespace

from kcomp.cli import inputs, options, printing
from kcomp.cnf.formula import CNF
from kcomp.formats.recognition import Input
from kcomp.verify.verifier import Subject, judge

_OUTCOMES = {"proved": ("proved", 0), "wrong": ("wrong", 1), "unknown": ("could not establish", 3)}


def configure(parser: ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument("formula", help="the CNF that it should be equivalent to")
    options.add_names(parser)


def run(arguments: Namespace) -> int:
    cnf = inputs.formula(Input(arguments.formula), arguments)
    source = Input(arguments.file)
    if source.format == "cnf":
        other: CNF = inputs.formula(source, arguments)
        subject = Subject(inputs.compiled(other, arguments), cnf)
    else:
        subject = Subject(source, cnf, arguments.variables)
    verdict = judge(subject, cnf)
    outcome, status = _OUTCOMES[verdict.status]
    if arguments.json:
        printing.say_json(verdict._asdict())
        return status
    for check in verdict.established:
        printing.say(f"ok: {check}")
    printing.say(f"{outcome}: {verdict.reason}")
    if verdict.counter_model is not None:
        printing.say(printing.model_line(verdict.counter_model, cnf, arguments))
    return status
