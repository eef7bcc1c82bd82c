"""`kcomp draw`."""

from argparse import ArgumentParser

from kcomp.base import files, pictures
from kcomp.base.errors import UsageError
from kcomp.base.output import check_writable
from kcomp.cli import inputs, options
from kcomp.cli.arguments import Arguments
from kcomp.cnf.formula import CNF
from kcomp.compile.forms import FORMS
from kcomp.dtree.build import build_dtree


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser, forms=(*FORMS, "dtree"))
    parser.add_argument("-o", "--output", default="-", metavar="OUT", help="a .svg or .dot file (default: print DOT)")
    parser.add_argument("--format", choices=pictures.FORMATS, help="by default the suffix decides")
    parser.add_argument("--max-nodes", type=int, default=pictures.MOST_NODES, metavar="N", help="refuse more nodes")


def run(arguments: Arguments) -> None:
    format = files.choose_format(arguments.output, arguments.format, pictures.FORMATS, "dot")
    subject = inputs.read(arguments, weighed=False)
    check_writable(arguments.output)
    arguments.accept("names")
    picture: pictures.Drawable
    if arguments.to != "dtree":
        assume = inputs.assumptions(subject, arguments)
        compiled = inputs.compiled(subject, arguments)
        picture = compiled.condition(assume) if assume else compiled
    elif isinstance(subject, CNF):
        picture = build_dtree(subject, arguments.dtree, seed=arguments.seed)
    else:
        raise UsageError("a dtree is drawn from a CNF, not from a compiled file")
    picture.draw(arguments.output, format, max_nodes=arguments.max_nodes)
