"""Two jobs against one, counting and compiling each file for its own task."""

import json
import tempfile
from pathlib import Path

import kcomp
from benchmarks import suite
from benchmarks.competition import check, log10
from benchmarks.measure import KCOMP, Run, print_header, print_row, report, run

SLOW_SECONDS = 5


def measure(formula: suite.Formula, command: str, jobs: int, limit: float) -> tuple[Run, list[float]]:
    """With the logarithm of the count, if the run finished."""
    with tempfile.TemporaryDirectory() as folder:
        output = ["-o", Path(folder, "out.kc")] if command == "compile" else []
        own = run([KCOMP, command, formula.path, "--jobs", jobs, "--json", *output], limit)
        if not own.finished:
            return own, []
        return own, [log10(kcomp.load(output[1]).count(exact=False) if output else json.loads(own.output)["count"])]


def main() -> None:
    parser = suite.parser(__doc__, "speed", 60)
    parser.add_argument("--commands", nargs="+", choices=["count", "compile"], default=["count", "compile"])
    arguments = parser.parse_args()
    print_header("file", "command", "1 job s", "2 jobs s", "speed-up", "edges against 1 job")
    slow, quick = [], []
    for formula in suite.formulas(arguments):
        for command in arguments.commands:
            one, counts = measure(formula, command, 1, arguments.limit)
            if not one.finished:
                continue
            two, more = measure(formula, command, 2, arguments.limit)
            check(formula, counts + more, [])
            edges = [json.loads(own.output).get("edges") for own in (one, two) if own.finished]
            gain = one.seconds / two.seconds
            (slow if one.seconds > SLOW_SECONDS else quick).append(gain)
            growth = f"{edges[-1] / edges[0]:.2f}" if two.finished and edges[0] else "-"
            print_row(formula.name, command, one, two, f"{gain:.2f}", growth)
    print()
    report(f"speed-up where one job takes over {SLOW_SECONDS} s", slow)
    report("speed-up on the others", quick)
    print(f"- least speed-up: {min(slow + quick, default=float('nan')):.2f}")


if __name__ == "__main__":
    main()
