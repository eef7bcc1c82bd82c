"""Several jobs against one, counting and compiling each file for its own task.

With more jobs than cores the speed-up says little, but the other columns still show what would limit more cores.
"""

import json
import os
import tempfile
from pathlib import Path

import kcomp
from benchmarks import suite
from benchmarks.competition import check, log10
from benchmarks.measure import KCOMP, Run, print_header, print_row, report, run

SLOW_SECONDS = 2


def measure(formula: suite.Formula, command: str, jobs: int, limit: float) -> tuple[Run, list[float]]:
    """With the logarithm of the count, if the run finished."""
    with tempfile.TemporaryDirectory() as folder:
        output = ["-o", Path(folder, "out.kc")] if command == "compile" else []
        own = run([KCOMP, command, formula.path, "--jobs", jobs, "--json", "--stats", *output], limit)
        if not own.finished:
            return own, []
        return own, [log10(kcomp.load(output[1]).count(exact=False) if output else json.loads(own.output)["count"])]


def serial_seconds(own: Run, cores: int) -> float:
    """If at each moment either one core or all were busy."""
    return min(max((cores * own.seconds - own.cpu_seconds) / max(cores - 1, 1), 0), own.seconds)


def main() -> None:
    parser = suite.parser(__doc__, "speed", 60)
    parser.add_argument("--commands", nargs="+", choices=["count", "compile"], default=["count", "compile"])
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    cores, titles = min(arguments.jobs, os.cpu_count() or 1), ("1 job s", f"{arguments.jobs} jobs s", "speed-up")
    against = (f"{name} against 1 job" for name in ("CPU", "decisions", "edges"))
    print_header("file", "command", "engine", *titles, "serial s", *against)
    slow, quick = [], []
    for formula in suite.formulas(arguments):
        for command in arguments.commands:
            one, counts = measure(formula, command, 1, arguments.limit)
            if not one.finished:
                continue
            more, again = measure(formula, command, arguments.jobs, arguments.limit)
            check(formula, counts + again, [])
            (slow if one.seconds > SLOW_SECONDS else quick).append(gain := one.seconds / more.seconds)
            facts, costs = json.loads(one.output), ["-"] * 4
            if more.finished:
                decisions = [json.loads(own.output)["stats"].get("decisions") or 1 for own in (more, one)]
                ratios = more.cpu_seconds / one.cpu_seconds, decisions[0] / decisions[1]
                costs = [f"{figure:.2f}" for figure in (serial_seconds(more, cores), *ratios)]
                costs.append(f"{json.loads(more.output)['edges'] / facts['edges']:.2f}" if facts.get("edges") else "-")
            print_row(formula.name, command, facts["engine"], one, more, f"{gain:.2f}", *costs)
    print()
    report(f"speed-up where one job takes over {SLOW_SECONDS} s", slow)
    report("speed-up on the others", quick)
    print(f"- least speed-up: {min(slow + quick, default=float('nan')):.2f}")


if __name__ == "__main__":
    main()
