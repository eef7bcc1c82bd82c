"""Long and many runs: what checkpoints cost, how good the time left is, and many files in one call."""

import argparse
import itertools
import json
import math
import statistics
import sys
import tempfile
import time
from pathlib import Path

import kcomp
from benchmarks import suite
from benchmarks.measure import KCOMP, print_header, print_row, report, run

PARTS = 5
LIMIT_MET = 3
MOMENTS = (0.1, 0.25, 0.5, 0.75, 0.9)  # shares of the whole run


def in_parts(command: list[object], output: Path, seconds: float) -> tuple[int, float]:
    """How many runs of at most this length it takes to write the output, and their total time."""
    total = 0.0
    for part in range(1, 4 * PARTS):
        total += run([*command, "--timeout", seconds], 10 * seconds + 10, (0, LIMIT_MET)).seconds
        if output.exists():
            return part, total
    return part, math.inf


def checkpoints(arguments: argparse.Namespace) -> None:
    print_header("file", "engine", "plain s", "with a checkpoint s", "of which saving", "parts", "in parts s")
    costs, parts = [], []
    for formula in suite.formulas(arguments):
        with tempfile.TemporaryDirectory() as folder:
            output, count = Path(folder, "out.kc"), [KCOMP, "count", Path(folder, "out.kc")]
            words = [KCOMP, "compile", formula.path, "-o", output, "--json", "--stats", *arguments.options.split()]
            if not (plain := run(words, arguments.limit)).finished:
                continue
            expected, words = run(count, arguments.limit).output, [*words, "--checkpoint", Path(folder, "state")]
            facts = json.loads((whole := run(words, 2 * arguments.limit)).output)
            output.unlink()
            runs, seconds = in_parts(words, output, max(plain.seconds / PARTS, 1) * 1.1)
            if seconds < math.inf and run(count, arguments.limit).output != expected:
                sys.exit(f"WRONG COUNT on {formula.name} in parts")
        saving = facts["stats"]["seconds"].get("checkpoints", 0) / whole.seconds
        print_row(formula.name, facts["engine"], plain, whole, f"{saving:.1%}", runs, f"{seconds:.2f}")
        costs.append(whole.seconds / plain.seconds)
        parts.append(seconds / plain.seconds)
    report("with a checkpoint against plain", costs)
    report("in parts against plain", parts)


def estimates(arguments: argparse.Namespace) -> None:
    """A cell is the estimate of the time left over the true time left."""
    print_header("file", "job", "s", *(f"at {moment:.0%}" for moment in MOMENTS))
    errors, asked = [], 0
    jobs = {"compile": kcomp.compile_ddnnf, "count": kcomp.count}
    for formula, job in itertools.product(suite.formulas(arguments), jobs):
        cnf, reports, began = kcomp.read_cnf(formula.path), list[kcomp.Progress](), time.monotonic()
        try:
            jobs[job](cnf, progress=reports.append, timeout=arguments.limit)
        except kcomp.LimitError:
            continue
        if (whole := time.monotonic() - began) < arguments.least or not reports:
            continue
        nearest = [min(reports, key=lambda own, at=moment * whole: abs(own.seconds - at)) for moment in MOMENTS]
        ratios = [own.seconds_left and own.seconds_left / (whole - own.seconds) for own in nearest]
        print_row(formula.name, job, f"{whole:.1f}", *(f"{ratio:.2g}" if ratio else "-" for ratio in ratios))
        errors += (max(ratio, 1 / ratio) for ratio in ratios if ratio)
        asked += len(MOMENTS)
    print(f"- an estimate at {len(errors)} of {asked} moments")
    if errors:
        within = ", ".join(f"{sum(own <= most for own in errors)} within {most} times" for most in (2, 4, 10))
        print(f"- off by {statistics.median(errors):.2g} times in the median; {within}")


def many(arguments: argparse.Namespace) -> None:
    print_header("command", "files", "a call for each s", "one call s", "on one core s", "again s", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, "in", f"{seed}.cnf") for seed in range(arguments.files)]
        paths[0].parent.mkdir()
        for seed, path in enumerate(paths):
            kcomp.generate("random", 12, clauses=30, seed=seed).save(path)
        for command in ("compile", "count"):
            output = ["-o", Path(folder, "single.kc")] if command == "compile" else []
            singles = [run([KCOMP, command, path, *output], arguments.limit) for path in paths]
            words = [KCOMP, command, paths[0].parent, "--json", "-o"]
            whole, again = (run([*words, Path(folder, command)], arguments.limit) for _ in range(2))
            one_core = run([*words, Path(folder, f"{command}-1"), "--jobs", 1], arguments.limit)
            counts = {row["file"]: row["count"] for row in map(json.loads, whole.output.splitlines())}
            if command == "count" and any(
                counts[str(p)] != own.output.strip() for p, own in zip(paths, singles, strict=True)
            ):
                sys.exit("WRONG COUNT in one call")
            each = sum(own.seconds for own in singles)
            print_row(command, len(counts), f"{each:.1f}", whole, one_core, again, f"{whole.seconds / each:.3f}")


def main() -> None:
    parser, parts = suite.parser(__doc__, "record", 120), {own.__name__: own for own in (checkpoints, estimates, many)}
    parser.add_argument("--part", choices=parts, required=True)
    parser.add_argument("--options", default="", help="for compile, such as --options='--engine bottom-up'")
    parser.add_argument("--least", type=float, default=5, metavar="S", help="judge no estimate of a shorter run")
    parser.add_argument("--files", type=int, default=1000, help="how many tiny files")
    arguments = parser.parse_args()
    parts[arguments.part](arguments)


if __name__ == "__main__":
    main()
