"""`kcomp reach`."""

from argparse import ArgumentParser

from kcomp.apps.netlists.questions import reach
from kcomp.cli import options, printing
from kcomp.cli.arguments import Arguments


def configure(parser: ArgumentParser) -> None:
    options.add_netlist(parser)


def run(arguments: Arguments) -> None:
    states, depth = reach(arguments.file)
    printing.say_facts({"states": printing.number_text(states), "depth": depth}, arguments)
