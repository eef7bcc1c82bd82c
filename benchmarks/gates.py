"""Fault trees beside SCRAM, netlists beside CUDD, ProbLog beside its SDDs, and formulas made of gates and sums.

Every answer is checked. Times are the least of several runs.
"""

import argparse
import csv
import functools
import importlib.util
import itertools
import json
import math
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path

import kcomp
from benchmarks import symbolic
from benchmarks.measure import KCOMP, Run, print_header, print_row, report, run
from benchmarks.suite import DATA

_SLOW_FOR_SCRAM = 0.3  # seconds
_UNCONFIRMED = {"das9701.xml": {"probability": "7.44694e-02", "cut_sets": "26299506"}}  # published, to six digits
_CASES = {
    "cases/group-of-60.uvl": sum(math.comb(60, k) for k in range(20, 31)),
    "cases/group-cardinality.uvl": sum(math.comb(200, k) for k in range(1, 11)),
    "cases/chain1000.dnf": None,
    "features/ecos-psim.uvl": None,
}
_AS_FORMULAS = {"baobab1": "obdd", "das9207": "ddnnf"}


def rows(folder: Path, arguments: argparse.Namespace) -> Iterator[dict[str, str]]:
    if (folder / "answers.tsv").exists():
        with open(folder / "answers.tsv") as table:
            for row in csv.DictReader(table, delimiter="\t"):
                if not arguments.only or any(word in row["file"] for word in arguments.only):
                    yield row


def check(name: str, is_right: bool) -> None:
    if not is_right:
        sys.exit(f"WRONG ANSWER on {name}")


def best_run(command: list[object], arguments: argparse.Namespace) -> Run:
    runs = [run(command, arguments.limit)]
    runs += (run(command, arguments.limit) for _ in range(arguments.runs - 1) if runs[0].seconds < 5)
    return min(runs, key=lambda own: own.seconds)


def timed(work: Callable[[], object], arguments: argparse.Namespace) -> tuple[float, object]:
    seconds = []
    for _ in range(arguments.runs):
        start, answer = time.perf_counter(), work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), answer


def fault_trees(arguments: argparse.Namespace) -> None:
    """SCRAM gives the probability, and only the cut sets of one event. So does kcomp in the first column."""
    print_header("fault tree", "kcomp s", "with all cut sets s", "SCRAM s", "ratio")
    folder, ratios = arguments.data / "gates" / "fault-trees", list[tuple[float, float, float]]()
    for row in rows(folder, arguments):
        paths, row = [folder / name for name in row["file"].split()], row | _UNCONFIRMED.get(row["file"], {})
        paths = paths[:1] if b"xi:include" in paths[0].read_bytes() else paths
        first, whole = (
            best_run([KCOMP, "risk", *paths, "--json", *more], arguments) for more in (["--max-order", 1], [])
        )
        if whole.finished and row["probability"]:
            answer = json.loads(whole.output)
            is_close = math.isclose(
                answer["probability"], float(row["probability"]), rel_tol=1e-10 if row["scram_s"] else 1e-6
            )
            check(row["file"], is_close and answer["cut_sets"] == row["cut_sets"])
        command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "-l", 1, *paths]
        peer = best_run(command, arguments) if shutil.which("scram") else None
        if is_compared := peer and peer.finished:
            ratios.append((first.seconds / peer.seconds, whole.seconds / peer.seconds, peer.seconds))
        print_row(paths[0].stem, first, whole, peer or "-", f"{ratios[-1][0]:.2f}" if is_compared else "-")
    print()
    report("against SCRAM", (own[0] for own in ratios))
    report("with all cut sets", (own[1] for own in ratios))
    report(f"where SCRAM takes over {_SLOW_FOR_SCRAM} s", (own[0] for own in ratios if own[2] > _SLOW_FOR_SCRAM))


def netlists(arguments: argparse.Namespace) -> None:
    """In this process, from the netlist in memory. CUDD sifts, and builds gate by gate in the file's order."""
    print_header("netlist", "question", "kcomp ms", "CUDD ms", "ratio")
    folder, ratios = arguments.data / "gates" / "netlists", list[float]()
    for row in rows(folder, arguments):
        netlist = kcomp.read_netlist(folder / row["file"])
        question, peer = (kcomp.reach, symbolic.reach) if row["states"] else (kcomp.outputs, symbolic.outputs)
        question(netlist)  # imports are start-up
        ours, answer = timed(functools.partial(question, netlist), arguments)
        counts = list(answer) if row["states"] else [count for _, count in answer]
        if row["states"] or row["ones"]:
            check(
                row["file"],
                counts == [int(row["states"]), int(row["depth"])] if row["states"] else sum(counts) == int(row["ones"]),
            )
        if not importlib.util.find_spec("dd"):
            print_row(row["file"], question.__name__, f"{1000 * ours:.1f}", "-", "-")
            continue
        theirs, expected = min(peer(netlist) for _ in range(arguments.runs))
        check(row["file"], all(itertools.starmap(math.isclose, zip(counts, expected, strict=True))))
        ratios.append(ours / theirs)
        print_row(row["file"], question.__name__, f"{1000 * ours:.1f}", f"{1000 * theirs:.1f}", f"{ratios[-1]:.2f}")
    print()
    report("against CUDD", ratios)


def formulas(arguments: argparse.Namespace) -> None:
    """Whole processes, with the gates and with only the clauses. Every answer must be the same."""
    print_header("input", "job", "kcomp s", "without gates s")
    jobs = [(arguments.data / name, ["count"], count) for name, count in _CASES.items()]
    for name, form in _AS_FORMULAS.items():
        jobs.append((arguments.data / "gates" / "fault-trees" / f"{name}.xml", ["info", "--to", form, "--json"], None))
    folder = arguments.data / "gates" / "constraints"
    jobs += ((folder / row["file"], ["count"], row["count"]) for row in rows(folder, arguments))
    for path, job, expected in jobs:
        if path.exists() and (not arguments.only or any(word in path.name for word in arguments.only)):
            both = [best_run([KCOMP, *job, path, *more], arguments) for more in ([], ["--without", "gates"])]
            found = [json.loads(own.output)["count"] if job[1:] else own.output for own in both if own.finished]
            counts = [Fraction(own) for own in (*found, expected) if own is not None]
            check(path.name, all(abs(own - counts[0]) <= counts[0] / 10**12 for own in counts))
            print_row(path.name, job[2] if job[1:] else job[0], *both)


def programs(arguments: argparse.Namespace) -> None:
    """Whole processes, on every ProbLog program among the cases or in `--programs`."""
    print_header("program", "kcomp s", "SDD s")
    totals = [0.0, 0.0]
    for path in sorted((arguments.programs or arguments.data / "cases").glob("*.pl")):
        commands = [KCOMP, "problog", path], [sys.executable, "-m", "problog", "-k", "sdd", path]
        both = [best_run(command, arguments) for command in commands]
        if all(own.finished for own in both):
            ours, theirs = (dict(line.strip().rsplit(None, 1) for line in own.output.splitlines()) for own in both)
            check(path.name, ours.keys() == theirs.keys())
            check(path.name, all(math.isclose(float(ours[key]), float(theirs[key]), abs_tol=1e-7) for key in ours))
        totals = [total + own.seconds for total, own in zip(totals, both, strict=True)]
        print_row(path.name, *both)
    print_row("all", *(f"{total:.2f}" for total in totals))


PARTS = {"faults": fault_trees, "netlists": netlists, "formulas": formulas, "problog": programs}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder that holds gates, cases and features")
    parser.add_argument("--only", action="append", metavar="WORD", help="only the files with this in their names")
    parser.add_argument("--programs", type=Path, help="a folder of ProbLog programs, such as its own tests")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    for part in arguments.parts or PARTS:
        PARTS[part](arguments)
        print()


if __name__ == "__main__":
    main()
