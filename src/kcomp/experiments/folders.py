"""What a folder stands for, where files are expected."""

import os
from collections.abc import Collection
from typing import NoReturn

from kcomp.base.files import suffix

FORMULAS = (
    *("cnf", "dimacs", "wcnf", "pcnf", "dnf", "opb", "qdimacs", "smt2"),
    *("uvl", "xml", "bif", "uai", "aag", "aig", "blif", "bench"),
)
COMPILED = ("kc", "nnf", "ddnnf", "d4", "dddmp")


def files_in(folder: str, suffixes: Collection[str]) -> list[str]:
    """At any depth, packed or not, in the order of their paths. Hidden files and folders are passed over."""
    found, seen = list[str](), set()
    for parent, inner, names in os.walk(folder, onerror=_raise, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:  # links may go in a circle
            inner.clear()
            continue
        seen.add(real)
        inner[:] = sorted(name for name in inner if not name.startswith("."))
        found += (os.path.join(parent, own) for own in names if not own.startswith(".") and suffix(own) in suffixes)
    return sorted(path.removeprefix(os.curdir + os.sep) for path in found)


def _raise(error: OSError) -> NoReturn:
    raise error
