"""Where test data lives."""

import csv
import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
SHARED = Path(os.environ.get("KCOMP_DATA", ROOT.parent / "shared"))
KCOMP = str(Path(sys.executable).with_name("kcomp"))

sys.set_int_max_str_digits(0)


def answers(folder, keep=lambda row: True):
    """A test parameter for each row of a folder's answers.tsv, with `path` added."""
    table = folder / "answers.tsv"
    if not table.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason=f"{folder.name} data is absent; set KCOMP_DATA"))]
    with table.open() as file:
        rows = [row | {"path": folder / row["file"]} for row in csv.DictReader(file, delimiter="\t")]
    return [pytest.param(row, id=row["file"]) for row in rows if keep(row)]


def corpus(*suites, without=()):
    return answers(
        SHARED / "corpus",
        lambda row: set(suites) & set(row["suites"].split()) and not any(n in row["file"] for n in without),
    )
