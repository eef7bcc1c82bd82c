"""`kcomp solve` beside python-sat's MiniSat: whole processes, and the search alone."""

import tempfile
import time
from pathlib import Path

from pysat.solvers import Minisat22

import kcomp
from benchmarks import suite
from benchmarks.measure import KCOMP, print_header, print_row, report, run


def searches(cnf: kcomp.CNF) -> tuple[float, float]:
    """Seconds in this process, from clauses in memory to the answer."""
    clauses, start = cnf.clauses, time.perf_counter()
    ours = kcomp.solve(cnf).satisfiable
    middle = time.perf_counter()
    with Minisat22(bootstrap_with=clauses) as solver:
        theirs = solver.solve()
    if ours != theirs:
        raise SystemExit("WRONG ANSWER")
    return middle - start, time.perf_counter() - middle


def main() -> None:
    parser = suite.parser(__doc__, str(suite.DATA / "corpus"), 60)
    parser.set_defaults(only=["uf250", "unsatisfiable"])
    arguments = parser.parse_args()
    print_header("file", "kcomp s", "MiniSat s", "kcomp search ms", "MiniSat search ms")
    searches(kcomp.CNF([[1]]))
    whole, inner = [], []
    for formula in suite.formulas(arguments):
        with tempfile.TemporaryDirectory() as folder:
            ours = run([KCOMP, "solve", formula.path], arguments.limit)
            theirs = run(suite.peer_command("minisat", formula.clean_copy(folder), Path(folder)), arguments.limit)
        whole.append(ours.seconds / theirs.seconds)
        times = searches(kcomp.read_cnf(formula.path, task="mc")) if ours.finished and theirs.finished else ()
        inner += [times[0] / times[1]] if times else []
        print_row(formula.name, ours, theirs, *(f"{1000 * seconds:.1f}" for seconds in times))
    print()
    report("whole processes against MiniSat", whole)
    report("the search alone against MiniSat", inner)


if __name__ == "__main__":
    main()
