"""What formulas and compiled forms do alike with the arguments and answers of a query."""

import os
from collections.abc import Callable, Iterable
from typing import Any

from kcomp.base.errors import UsageError, warn
from kcomp.base.options import switch
from kcomp.cnf.domain import Domain, HasDomain

Model = list[Any]
"""Literals in variable order: integers, or with `names=True` text that `assume` reads back."""


def by_name(domain: Domain, names: bool) -> bool:
    if switch("names", names) and not domain.names:
        warn("--names (names=) has no effect: the variables have no names")
    return bool(names and domain.names)


def spelt(domain: Domain, names: bool) -> Callable[[Any], Any]:
    """From a model or None to what the caller gets."""
    if by_name(domain, names):
        return lambda model: model and domain.labels(model)
    return lambda model: model


def clause_or_none(domain: Domain, given: Any) -> list[int] | None:
    """The literals of a clause, or None for a whole formula or its path. Text that reads as literals is a clause."""
    if isinstance(given, HasDomain | os.PathLike):
        return None
    try:
        return domain.literals(given, conjoined=False)
    except UsageError:
        is_formula = type(given).__module__ != "builtins" and not isinstance(given, Iterable)
        if is_formula or (isinstance(given, str) and os.path.isfile(given)):
            return None
        raise
