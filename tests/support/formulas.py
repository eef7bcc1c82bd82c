"""Seeded formulas, as (clauses, variables)."""

import itertools
import random
from fractions import Fraction

TRIVIAL = [
    ([], 0),
    ([], 3),
    ([[]], 0),
    ([[1, 2], []], 2),
    ([[1], [-1]], 2),
    ([[1, -1]], 2),
    ([[2, 2, 2]], 3),
    ([[1], [-2], [3]], 3),
    ([[1, -2], [-1, 2]], 3),
    ([[1, 2, 3, 4, 5, 6, 7]], 8),
    ([[1, 2], [1, -2], [-1, 2], [-1, -2]], 2),
]


def signed(rng, variables):
    return [rng.choice((1, -1)) * variable for variable in variables]


def some_literals(rng, variables, most=3):
    """Now and then with a repeat or a conflict."""
    variables = list(variables)
    return signed(rng, rng.choices(variables, k=rng.randint(0, most))) if variables else []


def uniform(rng, n):
    sizes = rng.choice([(2,), (3,), (1, 2, 2, 3, 3, 3, 4), (3, 4, 5, 7), (2, 3)])
    count = int(n * rng.uniform(0.3, 1.2) * min(sizes[len(sizes) // 2], 4))
    return [signed(rng, rng.choices(range(1, n + 1), k=rng.choice(sizes))) for _ in range(count)]


def banded(rng, n):
    """Clauses over nearby variables: low width, many components and cache hits."""
    starts = rng.choices(range(1, n + 1), k=rng.randint(n // 2, 2 * n))
    return [signed(rng, rng.choices(range(at, min(n, at + 4) + 1), k=rng.randint(2, 4))) for at in starts]


def gates(rng, n):
    """A circuit with a few constraints: defined and equivalent variables."""
    clauses = []
    for out in range(max(3, n // 3), n + 1):
        a, b = signed(rng, rng.sample(range(max(1, out - 7), out), 2))
        clauses += rng.choice(
            [
                [[-out, a], [-out, b], [out, -a, -b]],
                [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]],
                [[-out, a], [out, -a]],
            ]
        )
    return clauses + [signed(rng, rng.choices(range(1, n + 1), k=3)) for _ in range(rng.randint(0, 3))]


def groups(rng, n):
    """At-most-one groups with cross constraints, as in feature models."""
    clauses = []
    for _ in range(1 + n // 5):
        group = rng.sample(range(1, n + 1), min(n, rng.randint(2, 5)))
        clauses += [[-a, -b] for a, b in itertools.combinations(group, 2)] + [group] * rng.randint(0, 1)
    return clauses + [signed(rng, rng.choices(range(1, n + 1), k=2)) for _ in range(n // 4)]


def log_encoded(rng, most=13):
    """Bits in any order, with forbidden values, units and forbidden pairs and triples. The last variable is unused."""
    sizes = [rng.choice([2, 2, 3, 4]) for _ in range(5)]
    while sum(sizes) >= most:
        sizes.pop()
    bits = iter(rng.sample(range(1, sum(sizes) + 1), sum(sizes)))
    domains = [list(itertools.islice(bits, size)) for size in sizes]
    clauses = [signed(rng, domain) for domain in domains for _ in range(rng.randint(1, 3))]
    clauses += [signed(rng, rng.sample(rng.choice(domains), 1)) for _ in range(rng.randint(0, 2))]
    for _ in range(rng.choice([10, 40, 120])):
        clauses.append(signed(rng, itertools.chain(*rng.sample(domains, rng.choice([2, 2, 2, 3])))))
    return clauses, sum(sizes) + 1


def formulas(seed, count, most=10, least=1):
    """The trivial formulas, then `count` random ones; some leave variables unused."""
    yield from TRIVIAL
    rng = random.Random(seed)
    for _ in range(count):
        n = rng.randint(least, most)
        yield rng.choice([uniform, banded, gates, groups])(rng, max(1, n - rng.randint(0, 1))), n


def some_weights(rng, n, negative=True):
    pool = [0, 1, 1, 2, Fraction(1, 3), Fraction(7, 10), Fraction(1, 1000)] + [-1, Fraction(-1, 3)] * negative
    weighted = [variable for variable in range(1, n + 1) if rng.random() < 0.7]
    return {sign * variable: Fraction(rng.choice(pool)) for variable in weighted for sign in (1, -1)}


def some_projection(rng, n):
    return [variable for variable in range(1, n + 1) if rng.random() < 0.6]


def pigeonhole(holes):
    seat = lambda pigeon, hole: pigeon * holes + hole + 1  # noqa: E731
    clauses = [[seat(pigeon, hole) for hole in range(holes)] for pigeon in range(holes + 1)]
    pairs = itertools.combinations(range(holes + 1), 2)
    return clauses + [[-seat(a, hole), -seat(b, hole)] for a, b in pairs for hole in range(holes)]


def hard_to_compile(n=160):
    """Satisfiable at once, and far too large to compile."""
    rng = random.Random(1)
    return [signed(rng, rng.sample(range(1, n + 1), 3)) for _ in range(2 * n)]


def dimacs(clauses, n):
    return f"p cnf {n} {len(clauses)}\n" + "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)


def xor_clauses(literals):
    """An odd number of the literals hold."""
    flips = itertools.product((1, -1), repeat=len(literals))
    return [
        [sign * lit for sign, lit in zip(signs, literals, strict=True)] for signs in flips if signs.count(-1) % 2 == 0
    ]


def parity_formulas(seed, count, most=11):
    """As (rows, clauses, variables): XORs that are dense, chained or short, with a few clauses or none."""
    rng = random.Random(seed)
    for _ in range(count):
        n = rng.randint(3, most)
        sizes = rng.choice([(3,), (1, 2, 3, 3, 4), (n // 2 + 1, n), (3, 4, 6)])
        rows = [signed(rng, rng.sample(range(1, n + 1), min(n, rng.choice(sizes)))) for _ in range(rng.randint(1, n))]
        reach = rng.randint(1, n)
        clauses = [signed(rng, rng.choices(range(1, reach + 1), k=3)) for _ in range(rng.choice([0, 0, 1, 2, n]))]
        yield rows, clauses, n


def parity_system(equations, n, seed=0):
    """Dense and consistent."""
    rng = random.Random(seed)
    true = set(rng.sample(range(1, n + 1), n // 2))
    rows = [[v for v in range(1, n + 1) if rng.random() < 0.5] for _ in range(equations)]
    return [row if len(true.intersection(row)) % 2 else [-row[0], *row[1:]] for row in rows]


def dimacs_with_xors(rows, clauses, n):
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    lines += ["x" + " ".join(map(str, [*row, 0])) for row in rows]
    return "\n".join([f"p cnf {n} {len(lines)}", *lines, ""])


def vtrees(variables):
    """Every vtree over them as nested pairs, with the first variable on the left."""
    first, *rest = variables
    if not rest:
        yield first
    for size in range(len(rest)):
        for chosen in itertools.combinations(rest, size):
            yield from itertools.product(vtrees([first, *chosen]), list(vtrees([v for v in rest if v not in chosen])))


def some_vtree(rng, n):
    trees = rng.sample(range(1, n + 1), n)
    while len(trees) > 1:
        at = rng.randrange(len(trees) - 1)
        trees[at : at + 2] = [tuple(trees[at : at + 2])]
    return trees[0]


def clauses_of_table(table, n):
    return [[-v if row >> v - 1 & 1 else v for v in range(1, n + 1)] for row in range(1 << n) if not table >> row & 1]
