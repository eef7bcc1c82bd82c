"""A group of events with common causes, as independent events: one for each subset that can fail together."""

import itertools
import math

from kcomp.apps.faults.definitions import part_of
from kcomp.apps.faults.elements import Element
from kcomp.apps.faults.probabilities import Values

MOST_CAUSES = 1 << 16

_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_ROUNDING = 1e-4  # of factors that should sum to 1


def causes_of(group: Element, values: Values) -> dict[tuple[Element, ...], float]:
    """The probability of each subset of the members."""
    members, model = part_of(group, "members").children, group["model"]
    if model not in _MODELS:
        group.refuse(f"the model must be one of {', '.join(_MODELS)}, not {model[:40]!r}")
    if len(members) < 2 or len(group.children) != 3:
        group.refuse("a group has two members or more, a distribution and its factors, and nothing else")
    total = values.probability(part_of(group, "distribution"), "the group's probability")
    first = len(members) if model == "beta-factor" else 2 if model == "MGL" else 1
    factors = _factors(group, first, len(members), values)
    sizes = (1, len(members)) if model == "beta-factor" else range(1, first + len(factors))
    if any(causes > MOST_CAUSES for causes in itertools.accumulate(math.comb(len(members), size) for size in sizes)):
        group.refuse(f"a group may have {MOST_CAUSES} common causes at most")
    if (model == "phi-factor" and abs(sum(factors) - 1) > _ROUNDING) or (model == "alpha-factor" and not any(factors)):
        group.refuse(f"the factors sum to {sum(factors):g}, and should sum to 1")
    shares = {size: _share(model, factors, size, len(members)) for size in sizes}
    return {subset: total * shares[size] for size in sizes for subset in itertools.combinations(members, size)}


def _factors(group: Element, first: int, last: int, values: Values) -> list[float]:
    """For the levels from `first` on."""
    holder, by_level, level = part_of(group, "factors", "factor"), dict[int, float](), first - 1
    for factor in holder.expect() if holder.tag == "factors" else [holder]:
        level = factor.whole_number("level") if "level" in factor.attributes else level + 1
        if factor.tag != "factor" or level in by_level or not first <= level <= last:
            factor.refuse(f"expected one <factor> for each level, from {first} to at most {last}")
        by_level[level] = values.probability(factor, "the factor")
    if missing := set(range(first, max(by_level))).difference(by_level):
        holder.refuse(f"there is no factor for level {min(missing)}")
    return [by_level[level] for level in sorted(by_level)]


def _share(model: str, factors: list[float], size: int, members: int) -> float:
    """Of a member's probability, for one subset of this size."""
    if model == "beta-factor":
        return 1 - factors[0] if size == 1 else factors[0]
    if model == "phi-factor":
        return factors[size - 1]
    subsets = math.comb(members - 1, size - 1)
    if model == "MGL":
        return math.prod(factors[: size - 1]) * (1 - [*factors, 0][size - 1]) / subsets
    return size * factors[size - 1] / subsets / sum(level * factor for level, factor in enumerate(factors, 1))
