"""What a CNF's own methods do: check the arguments, set the limits, and ask the cheapest engine."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from kcomp.base.errors import UsageError
from kcomp.base.options import whole_number
from kcomp.cnf.domain import Literals, domain_of
from kcomp.cnf.formula import CNF, with_units
from kcomp.solvers import asking

if TYPE_CHECKING:
    from kcomp.solvers.pairs import Subject

_FEW_MODELS = 1000  # for more, compiling first is the better bet
_FEW_VARIABLES = 32  # these compile at once, and the models then come in the order that `model_at` numbers


def model(cnf: CNF, assume: Literals) -> list[int] | None:
    return asking.model(cnf, domain_of(cnf).literals(assume))


def is_consistent(cnf: CNF, assume: Literals) -> bool:
    return asking.is_consistent(cnf, domain_of(cnf).literals(assume))


def suits_sat_calls(cnf: CNF, limit: int | None) -> bool:
    return limit is not None and whole_number("limit", limit, 0) <= _FEW_MODELS and cnf.variables > _FEW_VARIABLES


def models(cnf: CNF, assume: Literals, limit: int | None) -> Iterator[list[int]]:
    """All the long work is done before this returns."""
    literals = domain_of(cnf).literals(assume)
    if suits_sat_calls(cnf, limit):
        return iter(list(itertools.islice(asking.models(cnf, literals), limit)))
    from kcomp.compile.ddnnf import compile_ddnnf

    return compile_ddnnf(with_units(cnf, literals)).models(limit=limit)


def backbone(cnf: CNF, assume: Literals) -> list[int]:
    if (fixed := asking.backbone(cnf, domain_of(cnf).literals(assume))) is None:
        raise UsageError("there is no model that agrees with the assumptions, so there is no backbone")
    return fixed


def counter_model(subject: Subject, assume: Literals) -> list[int] | None:
    """For a formula, or for a compiled form in a theory."""
    from kcomp.solvers import entailment, pairs

    if isinstance(subject, CNF) and not domain_of(subject).has_theory:
        return entailment.counter_model(subject, domain_of(subject).literals(assume))
    return pairs.possible_counter_model(subject, domain_of(subject).without_parameters().literals(assume))


def difference(subject: Subject, other: object, assume: Literals, by: str | None) -> list[int] | None:
    from kcomp.formats.opening import opened
    from kcomp.solvers.pairs import Pair

    pair = Pair(subject, opened(other), by)
    return pair.difference(pair.domain.literals(assume))
