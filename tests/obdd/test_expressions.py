import random

import dd.autoref
import pytest

import kcomp

NAMES = ["x", "y", "z'", "w_1"]


def expression(rng, depth):
    if depth == 0:
        return rng.choice([*NAMES * 3, "TRUE", "False"])
    a, b, c = (expression(rng, rng.randrange(depth)) for _ in range(3))
    sign = rng.choice(["&", "/\\", "|", "\\/", "^", "#", "=>", "->", "<=>", "<->", "-"])
    binder = rng.choice(["\\E x, y:", "\\A z':", "\\S y / x, x / y:"])
    return rng.choice([f"{a} {sign} {b}"] * 5 + [f"~ {a}", f"!({a})", f"ite({a}, {b}, {c})", f"{binder} {a}"])


def test_an_expression_means_what_it_does_in_dd():
    rng, manager, theirs = random.Random(0), kcomp.OBDDManager(), dd.autoref.BDD()
    manager.declare(*NAMES[:2])
    manager.declare(*NAMES)
    theirs.declare(*NAMES)
    assert list(manager.names.values()) == NAMES
    for _ in range(500):
        text = expression(rng, 4)
        assert manager.add_expr(text) == manager.from_dd(theirs.add_expr(text)), text


@pytest.mark.parametrize("text", ["", "x &", "(x", "x)", "x y", "ite(x, x)", "(x, x)", "\\E x x", "x & q", "@3"])
def test_a_bad_expression_is_refused(text):
    manager = kcomp.OBDDManager(names=["x", "y"])
    with pytest.raises(kcomp.UsageError, match=r"column \d|no variable is named 'q'"):
        manager.add_expr(text)
