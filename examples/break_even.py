"""After how many queries does compiling once beat calling a solver each time?

    python examples/break_even.py [FILE] [--queries 200]

Each query asks about the formula under three random literals. Both ways must give the same answers.
"""

import argparse
import math
import random
import time

from pysat.solvers import Minisat22

import kcomp


def timed(work):
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", nargs="?", help="a CNF (default: random 3-CNF over 100 variables)")
    parser.add_argument("--queries", type=int, default=200)
    arguments = parser.parse_args()
    cnf = kcomp.read_cnf(arguments.file, task="mc") if arguments.file else kcomp.generate("random", 100, density=4)
    rng, variables = random.Random(0), range(1, cnf.variables + 1)
    draws = (rng.sample(variables, min(3, cnf.variables)) for _ in range(arguments.queries))
    queries = [[rng.choice((v, -v)) for v in draw] for draw in draws]
    circuit, compiling = timed(lambda: kcomp.compile_ddnnf(cnf))
    print(f"compiling took {compiling:.3f} s and gave {circuit.edges} edges")
    with Minisat22(bootstrap_with=cnf.clauses) as minisat:
        contests = {
            "satisfiable? (a new CDCL run)": (circuit.is_consistent, lambda q: kcomp.solve(cnf, assume=q).satisfiable),
            "satisfiable? (incremental MiniSat)": (circuit.is_consistent, minisat.solve),
            "how many models? (a new count)": (circuit.count, lambda q: kcomp.count(cnf, q)),
        }
        for question, ways in contests.items():
            (looked_up, lookups), (solved, solving) = (timed(lambda way=way: list(map(way, queries))) for way in ways)
            if looked_up != solved:
                raise SystemExit(f"the answers differ on: {question}")
            lookup, solve = lookups / len(queries), solving / len(queries)
            verdict = (
                f"pays after {math.ceil(compiling / (solve - lookup))} queries" if solve > lookup else "never pays"
            )
            print(f"{question:36} {1000 * solve:8.3f} ms against {1000 * lookup:.3f} ms: compiling {verdict}")


if __name__ == "__main__":
    main()
