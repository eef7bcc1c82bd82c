"""Seeded fault trees in Open-PSA's XML, each with its truth table. Nothing here imports kcomp."""

import random
from fractions import Fraction

from oracles import literal_table

MEANINGS = {
    "and": all,
    "or": any,
    'atleast min="2"': lambda values: sum(values) >= 2,
    "nand": lambda values: not all(values),
    "nor": lambda values: not any(values),
    "xor": lambda values: sum(values) % 2,
    'cardinality min="1" max="2"': lambda values: 1 <= sum(values) <= 2,
    "iff": lambda values: values[0] == values[1],
    "imply": lambda values: values[0] <= values[1],
    "not": lambda values: not values[0],
}


def document(*lines):
    """The first line given is line 2."""
    return "\n".join(["<opsa-mef>", *lines, "</opsa-mef>\n"])


def gate(name, kind, *operands):
    references = "".join(own if "<" in own else f'<event name="{own}"/>' for own in operands)
    return f'<define-gate name="{name}"><{kind}>{references}</{kind.split()[0]}></define-gate>'


def event(name, value):
    return f'<define-basic-event name="{name}">{value if "<" in str(value) else number(value)}</define-basic-event>'


def number(value):
    return f'<float value="{value}"/>'


def fault_trees(seed, count, most=8):
    """As (text, table, probabilities). Half are coherent, and gates come before their operands."""
    rng = random.Random(seed)
    for _ in range(count):
        n, kinds, sharing = rng.randint(1, most), list(MEANINGS)[: rng.choice([3, 10])], rng.choice([0, 0.4, 0.8])
        tables, lines = {f"e{v}": literal_table(v, n) for v in range(1, n + 1)}, []
        unused = list(tables)
        while len(unused) > 1 or not lines:
            rng.shuffle(unused)
            size = {"iff": 2, "imply": 2, "not": 1}.get(kind := rng.choice(kinds)) or rng.randint(2, 4)
            operands = [unused.pop()]
            while len(operands) < size:
                operands.append(unused.pop() if unused and rng.random() >= sharing else rng.choice(list(tables)))
            rows = ([tables[own] >> row & 1 for own in operands] for row in range(1 << n))
            tables[name := f"g{len(lines)}"] = sum(MEANINGS[kind](own) << row for row, own in enumerate(rows))
            lines.insert(0, gate(name, kind, *operands))
            unused.append(name)
        chances = [rng.choice(["0.5", "0.1", "0.03", "0.7", "1e-9", "0.2", "0", "1"]) for _ in range(n)]
        events = (event(f"e{v}", chance) for v, chance in enumerate(chances, 1))
        yield document(*lines, *events), tables[name], list(map(Fraction, chances))
