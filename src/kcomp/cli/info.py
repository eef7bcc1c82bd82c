"""`kcomp info`."""

from argparse import ArgumentParser

from kcomp.cli import inputs, options, printing, saving
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF, clauses_of
from kcomp.queries.compiled import is_deterministic


def configure(parser: ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument("--no-compile", action="store_true", help="describe a CNF without compiling it")


def run(arguments: Arguments) -> None:
    subject = inputs.read(arguments)
    facts: dict[str, object] = {"representation": "cnf", "task": subject.task, "variables": subject.variables}
    facts |= {"named_variables": len(subject.names), "shown_variables": len(domain_of(subject).counted)}
    if subject.multiplier != 1:
        facts["multiplier"] = printing.number_text(subject.multiplier)
    if isinstance(subject, CNF):
        facts["helper_variables"] = len(domain_of(subject).internal) or None
        facts |= {"clauses": len(subject), "literals": clauses_of(subject).literal_count}
    if not (isinstance(subject, CNF) and arguments.no_compile):
        compiled = inputs.compiled(subject, arguments)
        facts |= saving.size_facts(compiled)
        facts["count"] = printing.number_text(compiled.count(exact=False)) if is_deterministic(compiled) else None
        if hasattr(compiled, "order"):
            facts["order"] = compiled.order
    printing.say_facts(facts, arguments)
