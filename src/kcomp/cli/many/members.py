"""The files of a batch, and a name for each that no other has."""

import hashlib
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from kcomp.base.errors import UsageError
from kcomp.base.files import PACKED_SUFFIXES, suffix
from kcomp.experiments.folders import COMPILED, FORMULAS, files_in


class Member(NamedTuple):
    """`relative` is its path from the folder that stood for it, or else as it was given, if that leads only down."""

    path: str
    real: str
    relative: str

    @property
    def stem(self) -> str:
        return _stem(self.relative)

    def names(self) -> Iterator[str]:
        """From the plainest to one that surely is its own, without a suffix for the output."""
        parts, depth = PurePath(os.path.abspath(self.path)).parts[1:], len(PurePath(self.relative).parts)
        for own in range(depth, len(parts) + 1):
            yield from (_stem(whole := os.path.join(*parts[-own:])), whole)
        yield f"{self.stem}-{hashlib.sha256(os.fsencode(self.real)).hexdigest()[:12]}"


def _stem(path: str) -> str:
    stem, last = os.path.splitext(path)
    return os.path.splitext(stem)[0] if last.lower() in PACKED_SUFFIXES else stem


def members_of(paths: Iterable[str], suffixes: Collection[str], passed_over: Collection[str] = ()) -> list[Member]:
    """Each file once, under its first name. `passed_over` are real paths that no folder stands for."""
    found: dict[str, Member] = {}
    for path in paths:
        if path == "-":
            raise UsageError("standard input cannot be one of many files")
        if os.path.isdir(path):
            for own in files_in(path, suffixes):
                if (real := os.path.realpath(own)) not in passed_over:
                    found.setdefault(real, Member(own, real, os.path.relpath(own, path)))
        else:
            relative, real = os.path.normpath(path or os.curdir), os.path.realpath(path)
            leads_down = not os.path.isabs(relative) and os.pardir not in PurePath(relative).parts
            found.setdefault(real, Member(path, real, relative if leads_down else os.path.basename(relative)))
    return list(found.values())


def unique_names(members: Sequence[Member], is_free: Callable[[str], bool] = lambda _: True) -> list[str]:
    """All that would share a name go on to their next. Case is no difference, as on some disks it is none."""
    choices = [[name for name in own.names() if is_free(name)][::-1] for own in members]
    while True:
        if stuck := [own.path for own, left in zip(members, choices, strict=True) if not left]:
            raise UsageError(f"there is no free name for the output of {stuck[0]}; choose another folder")
        takers = Counter(own[-1].casefold() for own in choices)
        if len(takers) == len(members):
            return [own[-1] for own in choices]
        for own in choices:
            if takers[own[-1].casefold()] > 1:
                own.pop()


def pairs_of(paths: Sequence[str], source_of: Callable[[str], str | None]) -> list[tuple[str, str | None, str]]:
    """For `verify`: each compiled file with its formula, and each file that has no partner with the reason.

    `source_of` gives the real path of the formula from which a batch compiled this file, if one did.
    """
    everything = members_of(paths, (*FORMULAS, *COMPILED))
    is_compiled = {own: own.path == paths[0] or suffix(own.path) in COMPILED for own in everything}
    circuits, formulas = ([own for own in everything if is_compiled[own] == side] for side in (True, False))
    if len(formulas) == 1 and formulas[0].path in paths:
        return [(own.path, formulas[0].path, "") for own in circuits]
    by_key = defaultdict(list)
    for own, name in zip(formulas, unique_names(formulas), strict=True):
        for key in (("source", own.real), ("name", name), ("stem", os.path.basename(own.stem))):
            by_key[key].append(own.path)
    pairs: list[tuple[str, str | None, str]] = []
    for own in circuits:
        keys = ("source", source_of(own.real) or ""), ("name", own.stem), ("stem", os.path.basename(own.stem))
        found = next(filter(None, map(by_key.get, keys)), [])
        cause = f"{'several formulas have' if found else 'no formula has'} the name of {own.path}"
        pairs.append((own.path, found[0], "") if len(found) == 1 else (own.path, None, cause))
    paired = {formula for _, formula, _ in pairs}
    return pairs + [
        (own.path, None, f"no compiled file is for {own.path}") for own in formulas if own.path not in paired
    ]
