"""`kcomp count` on a CNF beside Ganak and tididi, and its start-up beside Python's."""

import sys
import tempfile
from pathlib import Path

from benchmarks import suite
from benchmarks.measure import KCOMP, print_header, print_row, report, run


def main() -> None:
    parser = suite.parser(__doc__, "speed", 15)
    parser.add_argument("--alone", action="store_true", help="run no peers")
    arguments = parser.parse_args()
    peers = [] if arguments.alone else suite.installed("ganak", "tididi")
    print_header("file", *(f"{name} s" for name in ("kcomp", *peers)))
    ratios = []
    for formula in suite.formulas(arguments):
        with tempfile.TemporaryDirectory() as folder:
            clean = formula.clean_copy(folder)
            runs = {"kcomp": run([KCOMP, "count", formula.path, "--task", "mc"], arguments.limit)}
            runs |= {peer: run(suite.peer_command(peer, clean, Path(folder)), arguments.limit) for peer in peers}
        formula.check({name: int(own.output.split()[-1]) for name, own in runs.items() if own.finished})
        print_row(formula.name, *runs.values())
        if any(runs[peer].finished for peer in peers):
            ratios.append(runs["kcomp"].seconds / min(runs[peer].seconds for peer in peers))
    print()
    report("time against the faster peer", ratios)
    tiny = suite.DATA / "corpus" / "uf20" / "uf20-01.cnf"
    if tiny.exists():
        commands = ([KCOMP, "count", tiny], [sys.executable, "-c", "pass"])
        ours, bare = (sorted(run(command, 10).seconds for _ in range(21))[10] for command in commands)
        print(f"- start-up: {ours:.3f} s on uf20-01, against {bare:.3f} s for `python -c pass` (medians of 21)")


if __name__ == "__main__":
    main()
