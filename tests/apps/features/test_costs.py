"""The cheapest choices, when only some features are shown."""

import itertools
import random

import pytest
from places import DATA

import kcomp

CASES = DATA / "cases"


def test_a_choice_costs_its_cheapest_completion(cli):
    result = cli("best", CASES / "hidden-cost.uvl", "--cost", "Price", "--project", "Petrol Electric", "--names")
    assert (result.out, result.err) == ("Petrol -Electric 0\n", "Price: 200\n")


def test_a_cost_may_have_a_unit():
    assert kcomp.cheapest(CASES / "cost-with-unit.uvl", "Price")[0][0] == 200


def test_projected_costs_are_those_of_every_configuration(cli, write):
    rng, names = random.Random(1), "ABCDEF"
    for _ in range(40):
        price = {name: rng.randint(-3, 9) for name in names}
        rules, shown = [rng.sample(names, 3) for _ in range(4)], sorted(rng.sample(names, rng.randint(1, 4)))
        text = "features\n R\n  optional\n" + "".join(f"   {name} {{Price {price[name]}}}\n" for name in names)
        text += "constraints\n" + "".join(f" {a} => {b} | !{c} & {b}\n" for a, b, c in rules)
        least = {}
        for chosen in (set(own) for size in range(7) for own in itertools.combinations(names, size)):
            if all(a not in chosen or b in chosen for a, b, _ in rules):
                key, cost = " ".join("-" * (name not in chosen) + name for name in shown), sum(map(price.get, chosen))
                least[f"{key} 0"] = min(cost, least.get(f"{key} 0", cost))
        options = ("--cost", "Price", "--project", " ".join(shown), "-k", 99, "--names")
        result = cli("best", write(text, "f.uvl"), *options)
        costs = [int(word.strip(",")) for word in result.err.split() if word != "Price:"]
        assert (dict(zip(result.lines, costs, strict=True)), costs) == (least, sorted(least.values()))


def test_a_cover_of_too_many_combinations_is_refused_with_their_number():
    with pytest.raises(kcomp.UsageError, match=r"8\.756e\+16 combinations"):
        kcomp.cover(kcomp.CNF([], 1000), 6)
