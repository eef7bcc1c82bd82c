"""From runs to rows: whether their answers agree, and the medians of repeats."""

import itertools
import statistics
import sys
from collections import defaultdict
from decimal import Decimal, localcontext

from kcomp.base.errors import warn
from kcomp.cnf.task import Task
from kcomp.experiments.runner import Row
from kcomp.queries.weighted import WIDE

_MEDIANS = ("seconds", "wall_seconds", "cpu_seconds", "query_seconds", "peak_mb")
_ROUNDING = 1e-9  # relative: the most that our own sums in floating point may differ by


def is_finished(row: Row) -> bool:
    """A wrong circuit is no result."""
    return bool(row["status"] == "ok" and row["verified"] != "wrong")


def outcome_of(row: Row) -> str:
    return "wrong" if row["verified"] == "wrong" else str(row["status"])


def _same_count(a: Row, b: Row) -> bool | None:
    """None if the two cannot be compared. Counts in floating point need only agree as far as their digits go."""
    if a["count"] is None or b["count"] is None or a["task"] != b["task"] or a["estimated"] or b["estimated"]:
        return None
    if a["count"] == b["count"]:
        return True
    with localcontext(WIDE):
        first, second = Decimal(a["count"]), Decimal(b["count"])
        is_weighted, errors = Task[a["task"].upper()].weighted, [own for row in (a, b) if (own := row["count_error"])]
        if not (is_weighted or errors) and a["count"].isdigit() and b["count"].isdigit():
            return False
        if abs(first - second) <= abs(first) * Decimal(max([_ROUNDING, *errors])):
            return True
        # Only another program's count has an error, and that program may have summed in doubles.
        return None if errors and max(abs(first), abs(second)) < sys.float_info.min else False


def _agreement(a: Row, b: Row) -> bool | None:
    """None if the two have no answer in common. That both have a model says nothing of their counts."""
    counts = _same_count(a, b)
    others = [a[key] == b[key] for key in ("satisfiable", "cost") if None not in (a[key], b[key])]
    if counts is False or not all(others):
        return False
    return counts if a["count"] and b["count"] and a["task"] == b["task"] else bool(others) or None


def flag_disagreements(runs: list[Row]) -> None:
    """`agrees` stays None where no other configuration gave an answer to compare with."""
    by_file = defaultdict(list)
    for run in runs:
        run["agrees"] = None
        if run["status"] == "ok":
            by_file[run["file"]].append(run)
    for file, own in by_file.items():
        answers = {(run["configuration"], run["count"], run["cost"], run["satisfiable"]): run for run in own}
        if False in itertools.starmap(_agreement, itertools.combinations(answers.values(), 2)):
            said = (f"{name} gives {count or cost or satisfiable}" for name, count, cost, satisfiable in answers)
            warn(f"COUNTS DISAGREE on {file}: {', '.join(said)}")
            for run in own:
                run["agrees"] = False
        else:
            for run in own:
                others = (other for other in answers.values() if other["configuration"] != run["configuration"])
                run["agrees"] = any(_agreement(run, other) for other in others) or None
        for name, cause in {run["configuration"]: run["error"] for run in own if not is_finished(run)}.items():
            warn(f"WRONG CIRCUIT from {name} on {file}: {cause}")
        for run in own:
            run["agrees"] = run["agrees"] if is_finished(run) else False


def merged(runs: list[Row]) -> list[Row]:
    """A row for each file and configuration."""
    repeats = defaultdict(list)
    for run in runs:
        repeats[run["file"], run["configuration"]].append(run)
    return list(map(_median, repeats.values()))


def _median(runs: list[Row]) -> Row:
    """A miss ranks above every time, so a row is finished only if most of its runs are. One wrong circuit decides."""
    finished = sorted(filter(is_finished, runs), key=lambda run: run["seconds"])
    missed = [run for run in runs if not is_finished(run)]
    wrong = [run for run in missed if run["status"] == "ok"]
    row = dict((wrong or [*finished, *missed][len(runs) // 2 :])[0])
    del row["run"]
    for key in _MEDIANS if is_finished(row) else ():
        known = sorted(run[key] for run in finished if run[key] is not None)
        if len(known) == len(finished):
            row[key] = round(statistics.median(known + [known[-1]] * len(missed)), 6)
    for key in ("seconds", "wall_seconds"):
        known = [run[key] for run in finished if run[key] is not None]
        row |= {f"{key}_min": min(known, default=None), f"{key}_max": max(known, default=None)}
    return row | {"repeats": len(runs), "repeats_finished": len(finished)}
