"""What the questions about configurations take: a file, a formula or a compiled form."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from kcomp.cnf.domain import Domain, Literal, domain_of
from kcomp.cnf.formula import CNF, with_task
from kcomp.formats.reading import parse_cnf
from kcomp.formats.recognition import Input

if TYPE_CHECKING:
    from kcomp.queries.compiled import Compiled

    Subject = CNF | Compiled

Assume = Iterable[Literal]


def opened(given: Any, quoting: bool = False) -> Subject:
    """With `quoting`, a DIMACS file's formula knows its lines."""
    from kcomp.queries.compiled import Compiled

    if not isinstance(given, str | os.PathLike):
        return given if isinstance(given, Compiled) else with_task(given)
    if (source := Input(given)).format == "cnf":
        return parse_cnf(source.data, source.name, quoting=quoting)
    from kcomp.formats.loading import parse_compiled

    return parse_compiled(source)


def choices(subject: Subject, assume: Assume | None) -> list[int]:
    return domain_of(subject).literals(() if assume is None else assume)


def name_of(domain: Domain, literal: int) -> str:
    """The whole name, or else the number."""
    return ("-" if literal < 0 else "") + domain.names.get(abs(literal), str(abs(literal)))
