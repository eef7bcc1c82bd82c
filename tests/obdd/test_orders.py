import itertools
import random

import pytest
from formulas import formulas

import kcomp


@pytest.mark.parametrize("method", ["auto", "natural", "dtree", "force", "mincut"])
def test_order_widths_follow_their_definitions(method):
    for clauses, n in formulas(6, 25, most=70):
        order, cutwidth, pathwidth = kcomp.build_order(kcomp.CNF(clauses, n), method)
        assert sorted(order) == list(range(1, n + 1))
        scopes = [set(map(abs, clause)) for clause in clauses]
        tops = [set(order[:i]) for i in range(n + 1)]
        cutsets = [[scope for scope in scopes if scope & top and scope - top] for top in tops]
        assert cutwidth == max(map(len, cutsets))
        assert pathwidth == max(len(top & set().union(*cut)) for top, cut in zip(tops, cutsets, strict=True))


@pytest.mark.parametrize("method", ["auto", "dtree", "mincut"])
def test_a_shuffled_path_gets_a_narrow_order(method):
    path = random.Random(7).sample(range(1, 201), 200)
    assert kcomp.build_order(kcomp.CNF(itertools.pairwise(path)), method).cutwidth <= 4
