"""Apply-heavy work from Python beside dd.cudd and oxidd: the same order, and no reordering."""

import functools
import importlib.util
import itertools
import operator
import sys
import time

from benchmarks.measure import print_header, print_row, run

BACKENDS = {"kcomp": "kcomp", "dd.cudd": "dd", "oxidd": "oxidd"}


def variables(backend: str, count: int):
    """The variables in order, and a function that counts models."""
    if backend == "kcomp":
        import kcomp

        manager = kcomp.OBDDManager(count)
        return [manager.var(v + 1) for v in range(count)], lambda f: f.count()
    if backend == "dd.cudd":
        import dd.cudd

        bdd = dd.cudd.BDD()
        bdd.configure(reordering=False)
        bdd.declare(*(f"x{v}" for v in range(count)))
        return [bdd.var(f"x{v}") for v in range(count)], lambda f: bdd.count(f, count)
    from oxidd.bcdd import BCDDManager

    manager = BCDDManager(1 << 24, 1 << 20, 1)
    return [manager.var(v) for v in manager.add_vars(count)], lambda f: f.sat_count(count)


def queens(x, n=10):
    cells = list(itertools.product(range(n), repeat=2))
    board = functools.reduce(operator.and_, (functools.reduce(operator.or_, x[r * n : r * n + n]) for r in range(n)))
    for row, column in cells:
        attacked = [
            ~x[r * n + c]
            for r, c in cells
            if (r, c) != (row, column) and (r == row or c == column or abs(r - row) == abs(c - column))
        ]
        board &= ~x[row * n + column] | functools.reduce(operator.and_, attacked)
    return board


def add(a, b, false):
    """Ripple-carry addition. dd.cudd has no ^, so every backend gets it from & and |."""
    carry, total = false, []
    for p, q in zip(a, b, strict=True):
        half = p & ~q | ~p & q
        total.append(half & ~carry | ~half & carry)
        carry = p & q | half & carry
    return [*total, carry]


def adder(x):
    """Interleaved, with the low bits on top, so each carry is rebuilt in full."""
    return add(x[::2], x[1::2], x[0] & ~x[0])[-1]


def multiplier(x):
    a, b, false = x[:10], x[10:], x[0] & ~x[0]
    product = [false] * 20
    for shift, bit in enumerate(b):
        product[shift : shift + 11] = add(product[shift : shift + 10], [p & bit for p in a], false)
    return product[10]


WORK = {"10 queens": (queens, 100), "500-bit adder": (adder, 1000), "10-bit multiplier": (multiplier, 20)}


def one(backend: str, name: str) -> None:
    work, size = WORK[name]
    x, count = variables(backend, size)
    started = time.perf_counter()
    result = work(x)
    print(time.perf_counter() - started, f"{float(count(result)):.9g}")


def main() -> None:
    backends = [backend for backend, module in BACKENDS.items() if importlib.util.find_spec(module)]
    print_header(
        "work", *(f"{backend} {unit}" for unit in ("s", "MB") for backend in backends), "time ratio", "memory ratio"
    )
    for name in WORK:
        runs = {b: [run([sys.executable, "-m", __spec__.name, b, name], 120) for _ in range(3)] for b in backends}
        outputs = {backend: [own.output.split() for own in runs[backend]] for backend in backends}
        if len({words[1] for own in outputs.values() for words in own}) != 1:
            sys.exit(f"WRONG COUNT on {name}: {outputs}")
        seconds = {backend: min(float(words[0]) for words in outputs[backend]) for backend in backends}
        peaks = {backend: runs[backend][0].peak_mb for backend in backends}
        ratios = [f"{own['kcomp'] / own['dd.cudd']:.2f}" if "dd.cudd" in own else "-" for own in (seconds, peaks)]
        print_row(name, *(f"{s:.3f}" for s in seconds.values()), *(f"{mb:.0f}" for mb in peaks.values()), *ratios)


if __name__ == "__main__":
    one(*sys.argv[1:]) if sys.argv[1:] else main()
