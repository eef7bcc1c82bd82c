"""`kcomp backbone`."""

from argparse import ArgumentParser

from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import domain_of


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)


def run(arguments: Arguments) -> None:
    subject, assume = inputs.question(arguments)
    literals, domain = subject.backbone(assume), domain_of(subject)
    printing.expect_models(domain, arguments)
    if arguments.json:
        printing.say_json({"backbone": printing.spelt(literals, domain, arguments)})
    else:
        printing.say(printing.model_line(literals, domain, arguments))
