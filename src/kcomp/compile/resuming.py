"""What tells one run from another, for a checkpoint."""

import os
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from kcomp.base import files
from kcomp.cnf.domain import domain_of
from kcomp.cnf.formula import CNF, clauses_of
from kcomp.search.settings import Settings


def resuming(
    path: files.Path | None, cnf: CNF, task: Iterable[object], guide: Any, settings: Settings
) -> AbstractContextManager[None]:
    """`task` says what is made of the formula, and `guide` is the dtree or vtree as the user gave it.

    Limits, jobs and the cache's size may change from one part of a run to the next.
    """
    if path is None:
        return nullcontext()
    from kcomp.base.errors import UsageError
    from kcomp.base.keeping import kept

    if settings.scheduler is not None:
        raise UsageError("a checkpoint is for one machine: leave out --scheduler (scheduler=)")
    domain = domain_of(cnf)
    weights = [(literal, hex(own.numerator), hex(own.denominator)) for literal, own in (domain.weights or {}).items()]
    roles = domain.variables, domain.visible and list(domain.visible), sorted(domain.internal), sorted(weights)
    problem = _digest(clauses_of(cnf).dimacs(), repr((roles, domain.shown is None, list(task))).encode())
    chosen = settings.engine, settings.strict, settings.seed, sorted(settings.without), settings.decisions
    return kept(files.checked_path(path), problem, _digest(repr(chosen).encode(), _spelt(guide)))


def _spelt(guide: Any) -> bytes:
    """A file by its content."""
    import pickle

    if isinstance(guide, str | os.PathLike):
        return files.read_bytes(guide) if os.path.isfile(guide) else os.fsencode(guide)
    if hasattr(guide, "children"):
        return repr([guide.children(node) for node in range(len(guide))] + getattr(guide, "leaves", [])).encode()
    return pickle.dumps(guide)


def _digest(*parts: bytes) -> str:
    import hashlib

    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()
