"""Questions that need no circuit, against `kcomp solve`; and counting a dense parity system in both spellings."""

import argparse
import random
import statistics
import tempfile
from pathlib import Path

import kcomp
from benchmarks.measure import KCOMP, print_header, print_row, run

QUESTIONS = [["solve"], ["check"], ["entails", "1 2"], ["models", "--limit", "1"], ["models", "--limit", "10"]]
EQUATIONS, VARIABLES = 150, 200
LIMIT = 20


def medians(commands: list[list[object]], repeat: int) -> list[float]:
    """The commands take turns, so that a slow spell of the machine touches them all."""
    rounds = [
        [run([KCOMP, *command], LIMIT, answers=(0, 1, 10, 20)).seconds for command in commands] for _ in range(repeat)
    ]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formula", nargs="?", help="by default, a loose random one that is too hard to compile")
    parser.add_argument("--repeat", type=int, default=21)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        loose, lines, clauses = (Path(folder, f"{name}.cnf") for name in ("loose", "lines", "clauses"))
        kcomp.generate("random", 300, density=2.5).save(loose)
        rng = random.Random(0)
        rows = [[v for v in range(1, VARIABLES + 1) if rng.random() < 0.5] for _ in range(EQUATIONS)]
        text = "".join(f"x {' '.join(map(str, row))} 0\n" for row in rows)
        lines.write_text(f"p cnf {VARIABLES} {EQUATIONS}\n{text}")
        kcomp.CNF(kcomp.read_cnf(lines).clauses).save(clauses)
        commands = [[name, arguments.formula or loose, *more] for name, *more in QUESTIONS]
        times = medians([*commands, ["count", lines], ["count", clauses]], arguments.repeat)
    print_header("command", "s", "against solve")
    titles = [*map(" ".join, QUESTIONS), "count XOR lines", "count the same as clauses"]
    for title, seconds in zip(titles, times, strict=True):
        print_row(title, f"{seconds:.3f}", f"{seconds / times[0]:.2f}")


if __name__ == "__main__":
    main()
