"""`kcomp solve`."""

from argparse import ArgumentParser

from kcomp.base.errors import LimitError
from kcomp.cli import inputs, options, printing
from kcomp.cli.arguments import Arguments
from kcomp.cnf.domain import Domain, domain_of
from kcomp.cnf.formula import CNF, with_task
from kcomp.solvers.satisfiability import DEFAULT_FLIPS, SOLVERS, Solution, solve

_OUTCOMES = {True: ("SATISFIABLE", 10), False: ("UNSATISFIABLE", 20), None: ("UNKNOWN", 3)}


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    parser.add_argument("--solver", choices=SOLVERS, help="default: cdcl for a CNF, lookup in a compiled form")
    parser.add_argument("--flips", type=int, default=DEFAULT_FLIPS, metavar="N", help="when local search gives up")


def run(arguments: Arguments) -> int:
    try:
        subject = inputs.read(arguments, weighed=False, projected=False)
        if isinstance(subject, CNF):
            subject = with_task(subject, "mc")
            if arguments.solver == "compiled":
                subject = inputs.compiled(subject, arguments)
        assume = inputs.assumptions(subject, arguments)
        seed = arguments.seed if isinstance(subject, CNF) else 0
        solution = solve(subject, arguments.solver, assume, seed=seed, flips=arguments.flips)
    except LimitError:
        _say(Solution(None, None), Domain(0), arguments)
        raise
    printing.expect_models(domain_of(subject), arguments)
    return _say(solution, domain_of(subject), arguments)


def _say(solution: Solution, domain: Domain, arguments: Arguments) -> int:
    (word, status), model = _OUTCOMES[solution.satisfiable], solution.model
    if arguments.json:
        spelt = model and printing.spelt(model, domain, arguments)
        printing.say_json({"status": word, "satisfiable": solution.satisfiable, "model": spelt})
    else:
        printing.say(f"s {word}" if model is None else f"s {word}\nv {printing.model_line(model, domain, arguments)}")
    return status
