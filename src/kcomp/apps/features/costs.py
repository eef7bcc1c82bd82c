"""The configurations with the least sum of an attribute."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from kcomp.apps.features.encoding import features_of
from kcomp.base import limits, options
from kcomp.base.errors import UsageError, some_of
from kcomp.cnf.domain import Literals, domain_of
from kcomp.cnf.formula import CNF, clauses_of, make_cnf
from kcomp.compile.ddnnf import compile_ddnnf
from kcomp.formats.opening import opened
from kcomp.queries.compiled import Compiled, ask
from kcomp.queries.ranking import cheapest_completions, cheapest_models

if TYPE_CHECKING:
    from kcomp.solvers.pairs import Subject

_KINDS = {bool: "true or false", list: "a list", dict: "a group of attributes without a value"}


def cheapest(
    model: Any,
    cost: str,
    k: int = 1,
    assume: Literals = (),
    *,
    seed: int = options.SEED.default,
    jobs: int | None = options.JOBS.default,
    timeout: float | None = options.TIMEOUT.default,
    memory: int | str | None = options.MEMORY.default,
) -> list[tuple[Fraction, list[int]]]:
    """The `k` configurations of a feature model with the least sum of the attribute `cost`, each after its sum.

    A feature without the attribute costs nothing. Sums are exact. Under a projection, a choice costs its cheapest
    completion.
    """
    with limits.limited(timeout, memory):
        subject, k = opened(model), options.whole_number("k", k, 0)
        costs, literals = costs_of(subject, cost), domain_of(subject).literals(assume)
        circuit = compile_ddnnf(with_costs_shown(subject, costs), seed=seed, jobs=jobs)
        return ranked(circuit, domain_of(subject).counted, costs, k, literals)


def costs_of(subject: Subject, attribute: str) -> dict[int, Fraction]:
    if not (features := features_of(subject)):
        raise UsageError("a cost is an attribute of features, so it needs the UVL or FeatureIDE file itself")
    if not isinstance(attribute, str):
        raise UsageError(f"a cost is the name of an attribute, such as 'Price', not {attribute!r}")
    given = {v: _amount(own.attributes[attribute]) for v, own in enumerate(features, 1) if attribute in own.attributes}
    if not given:
        amounts = ((key, _amount(value)[0]) for own in features for key, value in own.attributes.items())
        known = sorted({key for key, amount in amounts if isinstance(amount, Fraction)})
        numbers = f"those with numbers are {some_of(known)}" if known else "none has a number"
        raise UsageError(f"no feature has the attribute {attribute!r}; {numbers}")
    first_unit = next((unit for _, unit in given.values() if unit), "")
    for variable, (amount, unit) in given.items():
        name, _, place, *_ = features[variable - 1]
        if not isinstance(amount, Fraction):
            found = repr(amount[:40]) if isinstance(amount, str) else _KINDS[type(amount)]
            place.refuse(f"the {attribute} of {name} is not a number, but {found}")
        if unit not in ("", first_unit):
            place.refuse(f"the {attribute} of {name} is in {unit}, and cannot be added to one in {first_unit}")
    return {variable: amount for variable, (amount, _) in given.items()}


def _amount(value: Any) -> tuple[Any, Any]:
    """A value and its unit. FeatureIDE writes an attribute that has more than a value as `{value 3, unit 'EUR'}`."""
    if not isinstance(value, dict):
        return value, ""
    return value.get(
        "value", Fraction(0) if value.keys() & {"unit", "recursive", "configurable"} else value
    ), value.get("unit", "")


def with_costs_shown(subject: Subject, costs: Mapping[int, Fraction]) -> CNF:
    """A feature that a projection hides still has to be paid for."""
    assert isinstance(subject, CNF), "only a feature model has costs"
    domain = domain_of(subject)
    shown = None if domain.shown is None else [*domain.shown, *(variable for variable in costs if costs[variable])]
    return make_cnf(clauses_of(subject), domain.but(shown=shown, weights=None))


def ranked(
    circuit: Compiled, shown: Sequence[int], costs: dict[int, Fraction], k: int, assume: list[int]
) -> list[tuple[Fraction, list[int]]]:
    """The cheapest assignments to `shown`, each at the cost of its cheapest completion."""
    unit = math.lcm(*(cost.denominator for cost in costs.values()))
    whole = {variable if cost > 0 else -variable: int(abs(cost) * unit) for variable, cost in costs.items()}
    question = ask(circuit, assume)
    is_whole = len(shown) == len(question.domain.counted)
    models = cheapest_models(question, whole) if is_whole else cheapest_completions(question, whole, shown)
    kept = set(shown)
    return [
        (Fraction(sum(costs.get(literal, 0) for literal in model)), [own for own in model if abs(own) in kept])
        for model in itertools.islice(models, min(k, 1 << 62))
    ]
