"""This kcomp beside another install of it, such as the last release: time, edges, memory and start-up."""

import json
import statistics
import tempfile
from pathlib import Path

from benchmarks import suite
from benchmarks.competition import check, log10
from benchmarks.measure import KCOMP, Run, print_header, print_row, report, run


def best_runs(programs: list[object], words: list[object], limit: float, repeat: int) -> list[Run]:
    """The programs take turns, so that a slow spell of the machine touches both."""
    rounds = [[run([program, *words], limit) for program in programs]]
    while len(rounds) < repeat and any(own.finished for own in rounds[0]):
        rounds.append([run([program, *words], limit) for program in programs])
    return [min(own, key=lambda one: one.seconds) for own in zip(*rounds, strict=True)]


def main() -> None:
    parser = suite.parser(__doc__, "speed", 15)
    parser.add_argument("--other", required=True, metavar="PROGRAM", help="the other install's kcomp command")
    parser.add_argument("--repeat", type=int, default=3, help="take the best of this many runs")
    arguments = parser.parse_args()
    programs = [KCOMP, arguments.other]
    ratios: dict[str, list[float]] = {}
    print_header("file", "command", *(f"{who} {unit}" for unit in ("s", "MB", "edges") for who in ("this", "other")))
    with tempfile.TemporaryDirectory() as folder:
        for formula in suite.formulas(arguments):
            for command, *more in (["count"], ["compile", "-o", Path(folder, "out.kc")]):
                has_own_task = "log10" in formula.known
                words = [command, formula.path, *([] if has_own_task else ["--task", "mc"]), "--json", *more]
                ours, theirs = runs = best_runs(programs, words, arguments.limit, arguments.repeat)
                facts = [json.loads(own.output) if own.finished else {} for own in runs]
                named = zip(("kcomp", "other"), facts, strict=True)
                counts = {name: own["count"] for name, own in named if "count" in own}
                if has_own_task:
                    check(formula, list(map(log10, counts.values())), [])
                else:
                    formula.check({name: int(count) for name, count in counts.items()})
                edges = [own.get("edges") for own in facts]
                print_row(
                    formula.name, command, *runs, *(f"{own.peak_mb:.0f}" for own in runs), *(e or "-" for e in edges)
                )
                if theirs.finished:
                    ratios.setdefault(f"{command} time", []).append(ours.seconds / theirs.seconds)
                    ratios.setdefault(f"{command} memory", []).append(ours.peak_mb / theirs.peak_mb)
                if all(edges):
                    ratios.setdefault("edges", []).append(edges[0] / edges[1])
        print()
        for title, own in ratios.items():
            report(title, own)
        tiny = Path(folder, "tiny.cnf")
        tiny.write_text("p cnf 3 2\n1 2 3 0\n-1 -2 0\n")
        starts = [[run([program, "count", tiny], 10).seconds for program in programs] for _ in range(41)]
        ours, theirs = map(statistics.median, zip(*starts, strict=True))
        print(f"- start-up: {ours:.4f} s against {theirs:.4f} s (medians of 41)")


if __name__ == "__main__":
    main()
