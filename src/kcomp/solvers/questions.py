"""What a CNF's own methods do: check the arguments, set the limits, and ask the cheapest engine."""

import itertools
from collections.abc import Iterable, Iterator

from kcomp.base.errors import UsageError
from kcomp.base.options import whole_number
from kcomp.cnf.domain import Literal, domain_of
from kcomp.cnf.formula import CNF, with_task, with_units
from kcomp.solvers import asking

_FEW_MODELS = 1000  # for more, compiling first is the better bet
_FEW_VARIABLES = 32  # these compile at once, and the models then come in the order that `model_at` numbers

Assume = Iterable[Literal] | None


def _literals(cnf: CNF, given: Assume) -> list[int]:
    return domain_of(cnf).literals(() if given is None else given)


def model(cnf: CNF, assume: Assume, false: Assume = None) -> list[int] | None:
    """One that has the literals of `assume`, and none of `false`."""
    return asking.model(cnf, [*_literals(cnf, assume), *(-literal for literal in _literals(cnf, false))])


def suits_sat_calls(cnf: CNF, limit: int | None) -> bool:
    return limit is not None and whole_number("limit", limit, 0) <= _FEW_MODELS and cnf.variables > _FEW_VARIABLES


def models(cnf: CNF, assume: Assume, limit: int | None) -> Iterator[list[int]]:
    """All the long work is done before this returns."""
    literals = _literals(cnf, assume)
    if suits_sat_calls(cnf, limit):
        return iter(list(itertools.islice(asking.models(cnf, literals), limit)))
    from kcomp.compile.ddnnf import compile_ddnnf

    return compile_ddnnf(with_units(cnf, literals)).models(limit=limit)


def backbone(cnf: CNF, assume: Assume) -> list[int]:
    if (fixed := asking.backbone(cnf, _literals(cnf, assume))) is None:
        raise UsageError("there is no model that agrees with the assumptions, so there is no backbone")
    return fixed


def counter_model(cnf: CNF, assume: Assume) -> list[int] | None:
    from kcomp.solvers import entailment

    return entailment.counter_model(cnf, _literals(cnf, assume))


def difference(cnf: CNF, other: CNF, assume: Assume, by: str | None) -> list[int] | None:
    from kcomp.compile.ddnnf import compile_ddnnf
    from kcomp.queries.compiled import Compiled, lined_up
    from kcomp.solvers import entailment

    if isinstance(other, Compiled):
        return compile_ddnnf(cnf).difference(other, () if assume is None else assume, by=by)
    other = with_task(other)
    alignment = lined_up(domain_of(cnf).without_helpers(), domain_of(other), by)
    return entailment.difference(cnf, other, alignment, alignment.joint().literals(() if assume is None else assume))
