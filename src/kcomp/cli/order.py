"""`kcomp order`."""

from argparse import ArgumentParser

from kcomp.base.options import ORDER
from kcomp.base.output import check_writable, is_standard_output, writing
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.formats.recognition import Input
from kcomp.obdd.orders import build_order


def configure(parser: ArgumentParser) -> None:
    options.add_formula(parser)
    parser.add_argument("--method", "--order", help=f"{', '.join(ORDER.choices)}, or a file (default: compare all)")
    parser.add_argument("-o", "--output", metavar="OUT", help="write the order, or with no --method that of auto")


def run(arguments: Arguments) -> None:
    cnf = inputs.formula(Input(arguments.file), arguments, weighed=False, projected=False)
    if arguments.output is not None:
        check_writable(arguments.output)
    methods = [arguments.method] if arguments.method else ORDER.choices
    orders = {method: build_order(cnf, method, seed=arguments.seed) for method in methods}
    if arguments.output is not None:
        with writing(arguments.output) as file:
            file.write(" ".join(map(str, orders[methods[0]].variables)).encode() + b"\n")
    piped = is_standard_output(arguments.output)
    if arguments.json:
        rows = [{"method": method, **order._asdict()} for method, order in orders.items()]
        return printing.say_json({**rows[0], "orders": rows}, piped)
    for method, order in orders.items():
        printing.say(f"{method:8} cutwidth {order.cutwidth:<6} pathwidth {order.pathwidth}", piped)
