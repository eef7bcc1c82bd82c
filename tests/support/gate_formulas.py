"""Seeded formulas of gates and sums, each with its truth table."""

import functools
import operator
import random

from oracles import everything, literal_table

import kcomp

RELATIONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq, "<": operator.lt, ">": operator.gt}
RELATIONS["!="] = operator.ne


def sum_table(weights, tables, holds, n):
    """Where `holds` is true of the sum of the weights whose tables are."""
    by_sum = {0: everything(n)}
    for weight, table in zip(weights, tables, strict=True):
        before, by_sum = by_sum, {}
        for total, where in before.items():
            for own, part in ((total, where & ~table), (total + weight, where & table)):
                by_sum[own] = by_sum.get(own, 0) | part
    return functools.reduce(operator.or_, (where for total, where in by_sum.items() if holds(total)), 0)


def random_gate(rng, operands, n):
    formulas, tables = zip(*operands, strict=True)
    kind, ones = rng.choice(["all", "any", "all", "any", "xor", "ite", "count", "linear"]), [1] * len(tables)
    if kind == "ite" and len(tables) == 3:
        return kcomp.ite(*formulas), tables[0] & tables[1] | ~tables[0] & tables[2]
    if kind == "count":
        (make, relation), k = rng.choice(_COUNTS), rng.randint(0, len(tables))
        return make(k, formulas), sum_table(ones, tables, lambda total: relation(total, k), n)
    if kind == "linear":
        scale, relation = rng.choice([1, 1, 1, 10**12, 10**45]), rng.choice(list(RELATIONS))
        weights = [rng.randint(-6, 9) * scale + rng.randint(0, 1) for _ in tables]
        bound = sum(weight for weight in weights if rng.random() < 0.5)
        formula = kcomp.linear(zip(weights, formulas, strict=True), relation, bound)
        return formula, sum_table(weights, tables, lambda total: RELATIONS[relation](total, bound), n)
    if kind == "xor":
        return kcomp.xor(*formulas), functools.reduce(operator.xor, tables)
    if kind == "all":
        return kcomp.all_of(formulas), functools.reduce(operator.and_, tables)
    return kcomp.any_of(formulas), functools.reduce(operator.or_, tables)


_COUNTS = [(kcomp.at_most, operator.le), (kcomp.at_least, operator.ge), (kcomp.exactly, operator.eq)]


def gate_formulas(seed, count, most=9):
    """As (formula, table, variables). Operands that are used once make modules, and those used again do not."""
    rng = random.Random(seed)
    for _ in range(count):
        n, sharing = rng.randint(1, most), rng.choice([0, 0.3, 0.7])
        variables = [*kcomp.variables([f"v{v}" for v in range(1, n + 1)])]
        unused, used = [(own, literal_table(v, n)) for v, own in enumerate(variables, 1)], []
        while len(unused) > 1 or not used:
            rng.shuffle(unused)
            operands = [unused.pop() for _ in range(min(rng.randint(2, 5), len(unused)))]
            used += operands
            operands += [rng.choice(used) for _ in range(3) if rng.random() < sharing]
            signed = [(~own, everything(n) ^ table) if rng.random() < 0.3 else (own, table) for own, table in operands]
            unused.append(random_gate(rng, signed, n))
        yield *unused[0], n
