"""`kcomp outputs`."""

from argparse import ArgumentParser

from kcomp.apps.netlists.questions import outputs
from kcomp.base.errors import warn
from kcomp.cli import options, printing
from kcomp.cli.arguments import Arguments


def configure(parser: ArgumentParser) -> None:
    options.add_netlist(parser)
    options.add_seed(parser)


def run(arguments: Arguments) -> None:
    counts = [(name, printing.number_text(count)) for name, count in outputs(arguments.file, seed=arguments.seed)]
    if arguments.json:
        printing.say_json({"outputs": [{"name": name, "count": count} for name, count in counts]})
    elif counts:
        printing.say_table([[printing.word(name), count] for name, count in counts])
    else:
        warn("the netlist has no outputs")
