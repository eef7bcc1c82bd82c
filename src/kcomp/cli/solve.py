"""`kcomp solve`."""

from argparse import ArgumentParser, Namespace

from kcomp.base.errors import LimitError
from kcomp.cli import inputs, options, printing
from kcomp.cnf.formula import CNF, with_task
from kcomp.solvers.satisfiability import DEFAULT_FLIPS, SOLVERS, Solution, solve

_OUTCOMES = {True: ("SATISFIABLE", 10), False: ("UNSATISFIABLE", 20), None: ("UNKNOWN", 3)}


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("--solver", choices=SOLVERS, help="default: cdcl for a CNF, lookup in a compiled form")
    parser.add_argument("--flips", type=int, default=DEFAULT_FLIPS, metavar="N", help="when local search gives up")


def run(arguments: Namespace) -> int:
    try:
        subject = inputs.read(arguments)
        if isinstance(subject, CNF):
            subject = with_task(subject, "mc")
            if arguments.solver == "compiled":
                subject = inputs.compiled(subject, arguments)
        assume = inputs.assumptions(subject, arguments)
        solution = solve(subject, arguments.solver, assume, seed=arguments.seed, flips=arguments.flips)
    except LimitError:
        _say(Solution(None, None), "", arguments)
        raise
    line = "" if solution.model is None else printing.model_line(solution.model, subject, arguments)
    return _say(solution, line, arguments)


def _say(solution: Solution, line: str, arguments: Namespace) -> int:
    word, status = _OUTCOMES[solution.satisfiable]
    if arguments.json:
        printing.say_json({"status": word, **solution._asdict()})
    else:
        printing.say(f"s {word}\nv {line}" if line else f"s {word}")
    return status
