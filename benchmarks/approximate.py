"""`kcomp count --approximate` beside pyapproxmc, on the files without weights that kcomp cannot count exactly."""

import json
import math
import sys
import tempfile
from pathlib import Path

import kcomp
from benchmarks import suite
from benchmarks.competition import log10
from benchmarks.measure import KCOMP, print_header, print_row, report, run

EPSILON = 0.8  # both programs' default


def main() -> None:
    parser = suite.parser(__doc__, "competition", 60)
    parser.add_argument(
        "--peer", required=True, metavar="PYTHON", help="one with pyapproxmc, which clashes with pyganak"
    )
    parser.add_argument("--exact", type=float, default=20, metavar="S", help="leave out files counted within S seconds")
    arguments = parser.parse_args()
    print_header("file", "task", "kcomp s", "pyapproxmc s", "kcomp over the count", "pyapproxmc over the count")
    ratios, outside = [], []
    for formula in suite.formulas(arguments):
        cnf = kcomp.read_cnf(formula.path)
        if cnf.weights is not None or run([KCOMP, "count", formula.path], arguments.exact).finished:
            continue
        with tempfile.TemporaryDirectory() as folder:
            cnf.save(clean := Path(folder, "clean.cnf"))
            ours = run([KCOMP, "count", formula.path, "--approximate", "--json"], arguments.limit)
            theirs = run([arguments.peer, *suite.peer_command("approxmc", clean, Path(cnf.task))[1:]], arguments.limit)
        counts = [ours.finished and json.loads(ours.output)["count"], theirs.finished and theirs.output.split()[-1]]
        known = float(formula.known.get("log10") or math.nan)
        factors = [10 ** (log10(count) - known) if count else math.nan for count in counts]
        print_row(formula.name, cnf.task, ours, theirs, *("-" if math.isnan(f) else f"{f:.2f}" for f in factors))
        if theirs.finished:
            ratios.append(ours.seconds / theirs.seconds)
        if abs(math.log(factors[0])) > math.log(1 + EPSILON):
            outside.append(formula.name)
    print()
    report("time against pyapproxmc, where it finishes", ratios)
    if outside:
        sys.exit(f"ESTIMATES OUTSIDE THE GUARANTEE: {', '.join(outside)}")


if __name__ == "__main__":
    main()
