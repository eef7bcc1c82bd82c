"""The options that several commands share."""

from argparse import ArgumentParser

from kcomp.cnf.domain import TASKS

_FORMS = ("ddnnf", "obdd")


def add_limits(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("limits")
    group.add_argument("--timeout", type=float, metavar="S", help="stop with status 3 after S seconds")
    group.add_argument("--memory", metavar="SIZE", help="stay within SIZE, such as 200M or 4G")


def add_jobs(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("parallel work")
    group.add_argument("--jobs", type=int, metavar="N", help="use N cores (default 1, or all of a cluster)")
    group.add_argument("--scheduler", metavar="ADDRESS", help="send the work to a Dask cluster")


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="for every random choice (default 0)")


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_names(parser: ArgumentParser) -> None:
    parser.add_argument("--names", action="store_true", help="print variables by name where they have one")


def add_task(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("task")
    group.add_argument("--task", choices=TASKS, help="override the file; mc ignores weights and projection")
    group.add_argument("--weights", metavar="FILE", help="weight lines in any dialect")
    group.add_argument("--project", metavar="VARIABLES", help='the shown variables of a CNF, such as "1 2 5"')
    group.add_argument("--variables", type=int, metavar="N", help="the variable total; d4's files need it")


def add_formula(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="a CNF; - is standard input")
    for add in (add_json, add_seed, add_task, add_limits):
        add(parser)


def add_input(parser: ArgumentParser, forms: tuple[str, ...] = _FORMS) -> None:
    """A CNF to compile or a compiled file, with every option that applies to either."""
    parser.add_argument("file", help="a CNF or a compiled file; - is standard input")
    add_json(parser)
    add_seed(parser)
    add_task(parser)
    group = parser.add_argument_group("compiling")
    group.add_argument("--to", choices=forms, help="the form to compile to (default ddnnf)")
    group.add_argument(
        "--dtree",
        default="auto",
        metavar="METHOD",
        help="auto, hypergraph, minfill, mindegree, mcs, natural, reverse, or a .dtree, .td or order file",
    )
    group.add_argument("--branching", choices=("auto", "dtree"), default="auto", help="dtree follows it strictly")
    group.add_argument("--builder", choices=("auto", "top-down", "bottom-up"), default="auto", help="for an OBDD")
    group.add_argument("--order", default="auto", help="for an OBDD: auto, natural, dtree, force, mincut, or a file")
    add_jobs(parser)
    group.add_argument("--cache", metavar="SIZE", help="the most that the cache may hold (default 2G)")
    group.add_argument("--without", default="", metavar="A,B", help="techniques to switch off")
    group = parser.add_argument_group("loading")
    group.add_argument("--trust", action="store_true", help="vouch that a circuit is deterministic")
    group.add_argument("--root", type=int, metavar="N", help="which function of a diagram file, from 0")
    add_limits(parser)


def add_query(parser: ArgumentParser, forms: tuple[str, ...] = _FORMS) -> None:
    add_input(parser, forms)
    add_names(parser)
    parser.add_argument(
        "--assume",
        action="append",
        default=[],
        metavar="LITERALS",
        help='keep the models that agree, as in "2 -Sunroof"',
    )


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument("--format", help="kc, nnf (c2d's), d4, dddmp, json or cnf; by default the suffix decides")
    parser.add_argument("--renumber", action="store_true", help="number a projection's shown variables 1, 2, ...")
