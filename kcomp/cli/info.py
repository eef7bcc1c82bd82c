"""`kcomp info`."""

from argparse import ArgumentParser, Namespace

from kcomp.cli import inputs, options, printing, saving
from kcomp.cnf.formula import CNF


def configure(parser: ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument("--no-compile", action="store_true", help="describe a CNF without compiling it")


def run(arguments: Namespace) -> None:
    subject = inputs.read(arguments)
    facts: dict[str, object] = {"representation": "cnf", "task": subject.task, "variables": subject.variables}
    facts |= {"named_variables": len(subject.names), "shown_variables": len(subject._domain.counted)}
    if isinstance(subject, CNF):
        facts |= {"clauses": len(subject), "literals": subject._clauses.literal_count}
    if not (isinstance(subject, CNF) and arguments.no_compile):
        compiled = inputs.compiled(subject, arguments)
        facts |= saving.size_facts(compiled)
        facts["count"] = printing.number_text(compiled.count(exact=False)) if compiled._deterministic else None
        if hasattr(compiled, "order"):
            facts["order"] = compiled.order
    printing.say_facts(facts, arguments)
