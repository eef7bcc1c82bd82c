"""What each technique is worth: time and size without it, against the default."""

import json
import tempfile
from pathlib import Path

from benchmarks import suite
from benchmarks.measure import KCOMP, Run, geometric_mean, print_header, print_row, run
from kcomp.base.options import TECHNIQUES


def main() -> None:
    arguments = suite.parser(__doc__, "speed", 15).parse_args()
    times = {technique: [] for technique in TECHNIQUES}
    sizes = {technique: [] for technique in TECHNIQUES}
    misses = dict.fromkeys(TECHNIQUES, 0)
    with tempfile.TemporaryDirectory() as folder:

        def measure(formula: suite.Formula, counting: bool, without: str) -> Run:
            command = ["count"] if counting else ["compile", "-o", Path(folder, "out.nnf")]
            return run([KCOMP, *command, formula.path, "--task", "mc", "--json", "--without", without], arguments.limit)

        # File by file, so that a slow spell of the machine touches every technique alike.
        for formula in suite.formulas(arguments):
            defaults = {counting: measure(formula, counting, "") for counting in (False, True)}
            for technique in TECHNIQUES:
                counting = technique == "elimination"
                if (default := defaults[counting]).finished:
                    own = measure(formula, counting, technique)
                    times[technique].append((own.seconds / default.seconds, formula.name))
                    misses[technique] += not own.finished
                    if own.finished and not counting:
                        sizes[technique].append(json.loads(own.output)["edges"] / json.loads(default.output)["edges"])
    print_header("without", "time", "edges", "files lost", "largest slowdown")
    for technique in TECHNIQUES:
        worst, name = max(times[technique])
        time = geometric_mean(ratio for ratio, _ in times[technique])
        edges = f"{geometric_mean(sizes[technique]):.2f}" if sizes[technique] else "-"
        print_row(technique, f"{time:.2f}", edges, misses[technique], f"{worst:.1f} on {name}")


if __name__ == "__main__":
    main()
