"""Each file for its own task: `kcomp count` beside Ganak and tididi, and `kcomp compile`."""

import sys
import tempfile
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import kcomp
from benchmarks import suite
from benchmarks.measure import KCOMP, Run, geometric_mean, print_header, print_row, run

TOLERANCE = 0.001  # in log10, as the competition's


class Row(NamedTuple):
    task: str
    count: Run
    compile: Run
    peers: list[Run]


def log10(number: object) -> float:
    top, _, bottom = str(number).partition("/")
    return float(abs(Decimal(top)).log10() - Decimal(bottom or 1).log10())


def differ(a: float, b: float) -> bool:
    return a != b and not abs(a - b) <= TOLERANCE


def check(formula: suite.Formula, ours: list[float], theirs: list[float]) -> None:
    """Stop the run unless kcomp agrees with itself, and with the known answer or else with some peer."""
    references = [float(formula.known["log10"])] if formula.known.get("log10") else theirs
    for own in ours:
        if differ(own, ours[0]) or (references and all(differ(own, other) for other in references)):
            sys.exit(f"WRONG COUNT on {formula.path}: expected log10 {references}, got {ours}")
    if any(differ(other, reference) for other in theirs for reference in references):
        print(f"a peer miscounts {formula.path}: log10 {theirs}", file=sys.stderr)


def measure(formula: suite.Formula, peers: list[str], limit: float, folder: str) -> Row:
    cnf, clean, circuit = kcomp.read_cnf(formula.path), Path(folder, "clean.cnf"), Path(folder, "out.kc")
    cnf.save(clean)
    row = Row(
        cnf.task,
        run([KCOMP, "count", formula.path], limit),
        run([KCOMP, "compile", formula.path, "-o", circuit], limit),
        [run(suite.peer_command(f"{peer}_task", clean, Path(cnf.task)), limit) for peer in peers],
    )
    ours = [log10(row.count.output.split()[-1])] if row.count.finished else []
    ours += [log10(kcomp.load(circuit).count(exact=False))] if row.compile.finished else []
    check(formula, ours, [log10(own.output.split()[-1]) for own in row.peers if own.finished])
    return row


def main() -> None:
    parser = suite.parser(__doc__, "competition", 20)
    parser.add_argument("--alone", action="store_true", help="run no peers")
    arguments = parser.parse_args()
    peers = [] if arguments.alone else suite.installed("ganak", "tididi")
    print_header("file", "task", "count s", "compile s", *(f"{name} s" for name in peers))
    rows = []
    for formula in suite.formulas(arguments):
        with tempfile.TemporaryDirectory() as folder:
            rows.append(row := measure(formula, peers, arguments.limit, folder))
        print_row(formula.name, row.task, row.count, row.compile, *row.peers)
    print()
    print_header("task", "files", "kcomp counts", "a peer counts", "only a peer", "time against peer", "kcomp compiles")
    for task in dict.fromkeys(row.task for row in rows):
        own = [row for row in rows if row.task == task]
        matched = [row for row in own if any(peer.finished for peer in row.peers)]
        ratio = geometric_mean(row.count.seconds / min(peer.seconds for peer in row.peers) for row in matched)
        counted, compiled = sum(row.count.finished for row in own), sum(row.compile.finished for row in own)
        lost = sum(not row.count.finished for row in matched)
        print_row(task, len(own), counted, len(matched), lost, f"{ratio:.2f}" if matched else "-", compiled)


if __name__ == "__main__":
    main()
