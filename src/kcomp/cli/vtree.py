"""`kcomp vtree`."""

import time
from argparse import ArgumentParser

from kcomp.base import files, pictures
from kcomp.base.options import VTREE
from kcomp.base.output import check_writable, is_standard_output
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.dtree.vtree_methods import build_vtree
from kcomp.formats.recognition import Input


def configure(parser: ArgumentParser) -> None:
    options.add_formula(parser)
    parser.add_argument("--method", "--vtree", default=VTREE.default, help=f"{', '.join(VTREE.choices)}, or a file")
    parser.add_argument("-o", "--output", metavar="OUT", help="write the .vtree format, or a .svg or .dot picture")


def run(arguments: Arguments) -> None:
    started, output = time.perf_counter(), arguments.output
    cnf = inputs.formula(Input(arguments.file), arguments, weighed=False)
    if output is not None:
        check_writable(output)
    vtree = build_vtree(cnf, arguments.method, seed=arguments.seed)
    facts = {"variables": len(vtree.leaves), "height": vtree.height, "seconds": round(time.perf_counter() - started, 3)}
    if output is not None:
        (vtree.draw if files.suffix(output) in pictures.FORMATS else vtree.save)(output)
    printing.say_facts(facts, arguments, to_stderr=is_standard_output(output))
