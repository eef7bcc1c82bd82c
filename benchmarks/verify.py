"""`kcomp verify` on each compiled circuit, against the time to compile it."""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks import suite
from benchmarks.measure import KCOMP, print_header, print_row, report, run


def main() -> None:
    arguments = suite.parser(__doc__, "speed", 60).parse_args()
    print_header("file", "edges", "compile s", "verify s", "verify MB")
    ratios, proved = [], 0
    for formula in suite.formulas(arguments):
        with tempfile.TemporaryDirectory() as folder:
            circuit = Path(folder, "out.kc")
            compiled = run([KCOMP, "compile", formula.path, "-o", circuit, "--json"], arguments.limit)
            if not compiled.finished:
                continue
            verified = run([KCOMP, "verify", circuit, formula.path, "--json"], 10 * arguments.limit)
        if '"wrong"' in verified.output:
            sys.exit(f"WRONG CIRCUIT for {formula.path}: {verified.output}")
        print_row(formula.name, json.loads(compiled.output)["edges"], compiled, verified, f"{verified.peak_mb:.0f}")
        ratios.append(verified.seconds / compiled.seconds)
        proved += verified.finished
    print(f"\n- proved: {proved} of {len(ratios)}")
    report("time against compiling", ratios)


if __name__ == "__main__":
    main()
