"""`kcomp dtree`."""

import time
from argparse import ArgumentParser

from kcomp.base import files, pictures
from kcomp.base.options import DTREE
from kcomp.base.output import check_writable, is_standard_output
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.dtree.build import build_dtree
from kcomp.formats.recognition import Input


def configure(parser: ArgumentParser) -> None:
    options.add_formula(parser)
    parser.add_argument(
        "--method", "--dtree", default=DTREE.default, help=f"{', '.join(DTREE.choices)}, or a .dtree, .td or order file"
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="write c2d's .dtree format, or a .svg or .dot picture")


def run(arguments: Arguments) -> None:
    started = time.perf_counter()
    cnf = inputs.formula(Input(arguments.file), arguments, weighed=False)
    if arguments.output is not None:
        check_writable(arguments.output)
    dtree = build_dtree(cnf, arguments.method, seed=arguments.seed)
    facts = {
        "clauses": len(cnf),
        "nodes": len(dtree),
        "width": dtree.width,
        "height": dtree.height,
        "largest_cutset": dtree.largest_cutset,
        "largest_context": dtree.largest_context,
        "seconds": round(time.perf_counter() - started, 3),
    }
    if arguments.output is not None:
        (dtree.draw if files.suffix(arguments.output) in pictures.FORMATS else dtree.save)(arguments.output)
    printing.say_facts(facts, arguments, to_stderr=is_standard_output(arguments.output))
