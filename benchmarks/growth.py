"""How time and memory grow with the number of variables, on three shapes that stress depth and length."""

import argparse
import tempfile
from pathlib import Path

import gmpy2

import kcomp
from benchmarks.measure import KCOMP, print_header, print_row, run

SHAPES = {
    "chain": lambda n: (([-v, v + 1] for v in range(1, n)), n + 1),
    "components": lambda n: (([v, v + 1] for v in range(1, n, 2)), 3 ** (n // 2)),
    "one clause": lambda n: ([range(1, n + 1)], 2**n - 1),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[20_000, 200_000, 1_000_000])
    sizes = parser.parse_args().sizes
    print_header("shape", "command", *(f"{n:,}" for n in sizes))
    for shape, make in SHAPES.items():
        rows: dict[str, list[str]] = {}
        for n in sizes:
            with tempfile.TemporaryDirectory() as folder:
                clauses, models = make(n)
                formula = Path(folder, "f.cnf")
                kcomp.CNF(clauses, n).save(formula)
                commands = {"count the CNF": ["count", formula]}
                for form in ("ddnnf", "obdd"):
                    saved = Path(folder, f"{form}.kc")
                    commands[f"compile {form}"] = ["compile", formula, "--to", form, "-o", saved]
                    commands[f"count {form}"] = ["count", saved]
                for name, words in commands.items():
                    result = run([KCOMP, *words], 120)
                    if result.finished and words[0] == "count" and gmpy2.mpz(result.output) != models:
                        raise SystemExit(f"WRONG COUNT: {name}, {shape}, {n} variables")
                    rows.setdefault(name, []).append(f"{result} s, {result.peak_mb:.0f} MB")
        for name, cells in rows.items():
            print_row(shape, name, *cells)


if __name__ == "__main__":
    main()
