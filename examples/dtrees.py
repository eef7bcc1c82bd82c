"""Hypergraph partitioning against elimination orders, with the compiler following each dtree strictly.

    python examples/dtrees.py [FOLDER] [-o DIR]

A folder with an answers.tsv, such as the benchmark corpus, is cut down to its `thesis` suite.
Without a folder, a few generated formulas are used.
"""

import argparse
import csv
from pathlib import Path

import kcomp

METHODS = ("hypergraph", "minfill", "mindegree", "mcs")


def formulas(folder: Path | None, output: Path) -> list[Path]:
    if folder is None:
        output.mkdir(parents=True, exist_ok=True)
        families = {"colouring": 25, "queens": 7, "parity": 200}
        for family, size in families.items():
            kcomp.generate(family, size).save(output / f"{family}.cnf")
        return [output / f"{family}.cnf" for family in families]
    if not (folder / "answers.tsv").exists():
        return [folder]
    with (folder / "answers.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        return [folder / row["file"] for row in rows if "thesis" in row.get("suites", "").split()] or [folder]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=Path("dtrees"))
    parser.add_argument("--timeout", type=float, default=20, help="seconds for each run")
    arguments = parser.parse_args()
    configurations = [f"ddnnf:{method}:dtree" for method in METHODS]
    files = formulas(arguments.folder, arguments.output)
    rows = kcomp.compare(files, arguments.output, configurations, task="mc", timeout=arguments.timeout)
    print(f"{'width / edges':28}", *(f"{method:>18}" for method in METHODS))
    for file in dict.fromkeys(row["file"] for row in rows):
        own = [row for row in rows if row["file"] == file]
        cells = (f"{row['width']} / {row['edges']}" if row["status"] == "ok" else row["status"] for row in own)
        print(f"{Path(file).name:28}", *(f"{cell:>18}" for cell in cells))
    print(f"see {arguments.output / 'index.html'}")


if __name__ == "__main__":
    main()
