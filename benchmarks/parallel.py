"""Two jobs against one, on the slowest files that one job finishes."""

import json
import tempfile
from pathlib import Path

import kcomp
from benchmarks import suite
from benchmarks.measure import KCOMP, Run, print_header, print_row, report, run


def main() -> None:
    parser = suite.parser(__doc__, "speed", 60)
    parser.add_argument("--verify", action="store_true", help="verify each circuit, for up to 120 s")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.nnf")

        def compile(formula: suite.Formula, jobs: int) -> Run:
            command = [KCOMP, "compile", formula.path, "--task", "mc", "--jobs", jobs, "-o", output, "--json"]
            return run(command, arguments.limit)

        alone = [(formula, compile(formula, 1)) for formula in suite.formulas(arguments)]
        alone = sorted((pair for pair in alone if pair[1].finished), key=lambda pair: -pair[1].seconds)
        print_header("file", "1 job s", "2 jobs s", "1 job edges", "2 jobs edges", *["verify"] * arguments.verify)
        gains = []
        for formula, one in alone[:5]:
            two = compile(formula, 2)
            verdict = ["-"] * arguments.verify
            if two.finished:
                formula.check({"kcomp": kcomp.load(output).count()})
                if arguments.verify:
                    verdict = [kcomp.verify_compiled(output, kcomp.read_cnf(formula.path), timeout=120).status]
            edges = (json.loads(own.output)["edges"] if own.finished else "-" for own in (one, two))
            print_row(formula.name, one, two, *edges, *verdict)
            gains.append(one.seconds / two.seconds)
        print()
        report("speed-up on these", gains)
        report("speed-up on the other files", (one.seconds / compile(f, 2).seconds for f, one in alone[5:]))


if __name__ == "__main__":
    main()
