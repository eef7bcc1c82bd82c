"""What each technique is worth: time and size without it, against the default, for each file's own task."""

import json
import tempfile
from pathlib import Path

from benchmarks import suite
from benchmarks.measure import KCOMP, Run, geometric_mean, print_header, print_row, run
from kcomp.base.options import TECHNIQUES

# These do nothing when a formula without hidden variables is compiled.
FOR_COUNTS = ["elimination", "definitions", "growth", "blocking", "summing", "tables", "domains"]
FOR_BOTH = ["parity", "dense", "lookahead", "choices", "bottom-up", "pigeonholes"]


def main() -> None:
    parser = suite.parser(__doc__, "speed", 15)
    parser.add_argument("--count", action="store_true", help="count rather than compile")
    parser.add_argument("--techniques", nargs="+", choices=TECHNIQUES, help="by default, those that the command suits")
    arguments = parser.parse_args()
    for_compiling = [name for name in TECHNIQUES if name not in FOR_COUNTS and name != "support"]  # which estimates use
    suited = FOR_COUNTS + FOR_BOTH if arguments.count else for_compiling
    techniques = arguments.techniques or suited
    times = {technique: [] for technique in techniques}
    sizes = {technique: [] for technique in techniques}
    misses = dict.fromkeys(techniques, 0)
    with tempfile.TemporaryDirectory() as folder:

        def measure(formula: suite.Formula, without: str) -> Run:
            command = ["count"] if arguments.count else ["compile", "-o", Path(folder, "out.kc")]
            return run([KCOMP, *command, formula.path, "--json", "--without", without], arguments.limit)

        # File by file, so that a slow spell of the machine touches every technique alike.
        for formula in suite.formulas(arguments):
            default = measure(formula, "")
            for technique in techniques if default.finished else ():
                own = measure(formula, technique)
                times[technique].append((own.seconds / default.seconds, formula.name))
                misses[technique] += not own.finished
                if own.finished and not arguments.count:
                    edges, usual = (max(json.loads(each.output)["edges"], 1) for each in (own, default))
                    sizes[technique].append(edges / usual)
    print_header("without", "time", "edges", f"files lost of {len(times[techniques[0]])}", "largest slowdown")
    for technique in techniques:
        worst, name = max(times[technique])
        time = geometric_mean(ratio for ratio, _ in times[technique])
        edges = f"{geometric_mean(sizes[technique]):.2f}" if sizes[technique] else "-"
        print_row(technique, f"{time:.2f}", edges, misses[technique], f"{worst:.1f} on {name}")


if __name__ == "__main__":
    main()
