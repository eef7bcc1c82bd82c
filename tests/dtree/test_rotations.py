import itertools
import random

from formulas import signed

from kcomp.base._poll import Poller
from kcomp.cnf._clauses import Clauses
from kcomp.dtree._contexts import Contexts
from kcomp.dtree._rotations import Rotator
from kcomp.dtree._tree import Layout, tree_from_order


def grid(side):
    cells = list(itertools.product(range(side), repeat=2))
    across = [[side * a + b + 1, side * a + b + 2] for a, b in cells if b + 1 < side]
    return across + [[side * a + b + 1, side * (a + 1) + b + 1] for a, b in cells if a + 1 < side]


def shuffled_tree(clauses, rng):
    return tree_from_order(clauses, rng.sample(clauses.variables(), len(clauses.variables())))


def contexts_by_definition(tree, clauses):
    below = [{leaf} for leaf in range(tree.leaves)]
    for node in range(tree.leaves, len(tree)):
        below.append(set.union(*(below[child] for child in tree.children(node))))
    assert below[-1] == set(range(len(clauses)))

    def variables(leaves):
        return {abs(literal) for leaf in leaves for literal in clauses[leaf]}

    return [variables(own) & variables(below[-1] - own) for own in below]


def test_rotations_keep_every_clause_and_the_cost_that_they_tell():
    rng = random.Random(0)
    for seed in range(20):
        clauses = Clauses([signed(rng, rng.sample(range(1, 81), 3)) for _ in range(70)])
        rotator = Rotator(shuffled_tree(clauses, rng), clauses, seed, Poller("test"))
        rotator.anneal(20_000, 3)
        tree = rotator.tree()
        contexts = contexts_by_definition(tree, clauses)
        assert list(map(set, map(Contexts(tree, clauses).__getitem__, range(len(tree))))) == contexts
        cost = sum(
            2 ** len(set.union(*(contexts[child] for child in tree.children(node)))) + 2 * 2 ** len(contexts[node])
            for node in range(tree.leaves, len(tree))
        )
        assert rotator.cost == cost
        assert rotator.costliest()[0] == max(map(len, contexts))


def test_annealing_takes_a_random_dtree_of_a_grid_near_to_its_treewidth():
    clauses = Clauses(grid(9))
    first = shuffled_tree(clauses, random.Random(1))
    rotator = Rotator(first, clauses, 0, Poller("test"))
    for coldness in (1, 2, 4, 8, 16):
        rotator.anneal(1_000_000, coldness)
    assert Layout(first.parents(), clauses).largest()[2] > 16
    assert Layout(rotator.tree().parents(), clauses).largest()[2] <= 11


def test_a_formula_with_too_many_variables_to_rotate_still_has_its_cost():
    clauses = Clauses([[v, v + step] for v in range(1, 6000) for step in (1, 2, 3, 4)])
    rotator = Rotator(tree_from_order(clauses, clauses.variables()), clauses, 0, Poller("test"))
    assert (rotator.size < 4096, rotator.cost > 6000 * 2**5, rotator.costliest()[0] >= 4) == (True, True, True)
