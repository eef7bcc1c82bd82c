"""What a function takes as its subject: a path, a formula of any kind, or a compiled form."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING, Any

from kcomp.base import files
from kcomp.base.errors import FormatError, UsageError
from kcomp.cnf.domain import HasDomain, Literals
from kcomp.cnf.formula import CNF, Encodable, with_task
from kcomp.cnf.task import Task, task_named
from kcomp.formats.reading import encoded, parse_problem
from kcomp.formats.recognition import Input

if TYPE_CHECKING:
    from kcomp.cnf.problem import Problem
    from kcomp.cnf.weights import Weights
    from kcomp.queries.compiled import Compiled


def opened(given: Any, task: Task | None = None, quoting: bool = False) -> CNF | Compiled:
    """`task` is the one to read a file for. With `quoting`, a DIMACS file's formula knows its lines."""
    subject = unencoded(given, task, quoting)
    return encoded(subject) if isinstance(subject, Encodable) and _is_path(given) else _formula_unless_compiled(subject)


def to_compile(given: Any, task: str | None, weights: Weights | None, project: Literals | None) -> CNF | Compiled:
    """A formula set to its task, or a compiled form to convert, whose task is settled."""
    if isinstance(subject := opened(given, task_named(task)), CNF):
        return with_task(subject, task, weights, project)
    if any(option is not None for option in (task, weights, project)):
        raise UsageError("task, weights and project need a CNF, not a compiled form")
    return subject


def unencoded(given: Any, task: Task | None = None, quoting: bool = False) -> CNF | Compiled | Problem:
    """As `opened`, but a problem with solvers of its own stays what it is."""
    if not _is_path(given):
        return given if isinstance(given, HasDomain) else with_task(given)  # type: ignore[return-value]
    if (source := _source(given)).format == "cnf":
        return parse_problem(source.data, source.name, task, quoting=quoting)
    from kcomp.formats.loading import parse_compiled

    return parse_compiled(source)


def formula_at(path: files.Path, task: Task | None) -> CNF:
    if (source := _source(path)).format != "cnf":
        raise FormatError("this is a compiled file, and a formula is needed here: open it with kcomp.load", source.name)
    return encoded(parse_problem(source.data, source.name, task))


def _formula_unless_compiled(subject: CNF | Compiled | Problem) -> CNF | Compiled:
    return subject.to_cnf() if isinstance(subject, Encodable) else subject


def _is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def _source(path: files.Path) -> Input:
    if isinstance(path, str) and re.search(r"[&|!^\n]|[-=]>", path) and not os.path.exists(path):
        raise UsageError(f"there is no file {path[:60]!r}: for an expression, use kcomp.parse_expression")
    return Input(path)
