"""The formulas to run, and the peers that are installed."""

import argparse
import csv
import importlib.util
import os
import sys
import warnings
from pathlib import Path
from typing import NamedTuple

import kcomp

DATA = Path(os.environ.get("KCOMP_DATA", Path(__file__).parents[2] / "shared"))

_MODULES = {"d4solver": "py_d4", "dsharp": "problog", "ganak": "pyganak", "tididi": "tididi_cnf", "cudd": "dd"}

sys.set_int_max_str_digits(0)
warnings.simplefilter("ignore", kcomp.KcompWarning)


class Formula(NamedTuple):
    """`known` is the file's row of answers.tsv, or empty."""

    path: Path
    known: dict[str, str]

    @property
    def name(self) -> str:
        return self.path.name.removesuffix(".gz").removesuffix(".cnf")

    def clean_copy(self, folder: str) -> Path:
        """Plain DIMACS without comments, since some peers misread SATLIB's ending."""
        cnf = kcomp.read_cnf(self.path, task="mc")
        copy = Path(folder, "clean.cnf")
        kcomp.CNF(cnf, cnf.variables).save(copy)
        return copy

    def check(self, counts: dict[str, int]) -> None:
        """Stop the run if kcomp's count differs from the known one, or else from a peer's."""
        expected = int(self.known["models"]) if self.known.get("models") else None
        if len({*counts.values(), expected} - {None}) > 1:
            if expected is None or counts.get("kcomp", expected) != expected:
                sys.exit(f"WRONG COUNT on {self.path}: expected {expected}, got {counts}")
            print(f"a peer miscounts {self.path}", file=sys.stderr)


def parser(description: str | None, suite: str, limit: float) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description)
    options.add_argument("suite", nargs="?", default=suite, help="a corpus suite, competition, record, or a folder")
    options.add_argument("--limit", type=float, default=limit, help="seconds for each run")
    options.add_argument("--only", nargs="+", default=[""], metavar="TEXT", help="files whose path holds this")
    return options


def formulas(arguments: argparse.Namespace) -> list[Formula]:
    named = DATA / arguments.suite if arguments.suite in ("competition", "record") else Path(arguments.suite)
    is_folder = named.is_dir()
    folder = named if is_folder else DATA / "corpus"
    rows = {}
    if (folder / "answers.tsv").exists():
        with (folder / "answers.tsv").open() as table:
            rows = {folder / row["file"]: row for row in csv.DictReader(table, delimiter="\t")}
    if is_folder:
        paths = sorted(folder.rglob("*.cnf*"))
    else:
        paths = [path for path, row in rows.items() if arguments.suite in row["suites"].split()]
    paths = [path for path in paths if any(text in str(path) for text in arguments.only)]
    if not paths:
        sys.exit(f"no formulas for {arguments.suite!r} in {folder}; give a folder, or set KCOMP_DATA")
    return [Formula(path, rows.get(path, {})) for path in paths]


def installed(*peers: str) -> list[str]:
    return [peer for peer in peers if importlib.util.find_spec(_MODULES[peer])]


def peer_command(peer: str, formula: Path, output: Path) -> list[object]:
    if peer != "dsharp":
        return [sys.executable, "-P", Path(__file__).with_name("peers.py"), peer, formula, output]
    problog = Path(importlib.util.find_spec("problog").origin).parent
    return [problog / "bin" / sys.platform / "dsharp", "-Fnnf", output, formula]
