"""Seeded netlists of ANDs, their simulation, and their text in each format. Nothing here imports kcomp."""

import itertools
import random
from typing import NamedTuple


class Circuit(NamedTuple):
    """Literals are AIGER's. A latch is its next literal and its start, where None is either."""

    inputs: int
    latches: list
    ands: list
    outputs: list

    @property
    def variables(self):
        return self.inputs + len(self.latches)

    def step(self, values):
        """The outputs and the next state, from the inputs and latches."""
        signals = [0, *values]
        for operands in self.ands:
            signals.append(all(signals[own // 2] ^ own & 1 for own in operands))
        wanted = self.outputs, [own for own, _ in self.latches]
        return [tuple(signals[own // 2] ^ own & 1 for own in some) for some in wanted]

    def reach(self):
        frontier = set(itertools.product(*((0, 1) if start is None else (start,) for _, start in self.latches)))
        reached, depth = set(), -1
        while frontier:
            reached, depth = reached | frontier, depth + 1
            frontier = {self.step([*own, *state])[1] for state in frontier for own in rows(self.inputs)} - reached
        return len(reached), depth


def rows(n):
    return itertools.product((0, 1), repeat=n)


def circuits(seed, count, starts=(0, 0, 1, None)):
    rng = random.Random(seed)
    for _ in range(count):
        inputs, latches, ands = rng.randint(0, 4), rng.choice([0, 0, 2, 5]), []
        for own in range(inputs + latches + 1, inputs + latches + rng.choice([1, 8, 20, 90])):
            ands.append(sorted((rng.randrange(2 * own) for _ in range(2)), reverse=True))
        end = 2 * (inputs + latches + len(ands) + 1)
        outputs = [rng.randrange(end) for _ in range(rng.randint(1, 4))]
        yield Circuit(inputs, [(rng.randrange(end), rng.choice(starts)) for _ in range(latches)], ands, outputs)


def aiger(circuit, is_binary):
    sizes = circuit.inputs, len(circuit.latches), len(circuit.outputs), len(circuit.ands)
    lines = [["aig" if is_binary else "aag", circuit.variables + len(circuit.ands), *sizes]]
    lines += [[2 * v + 2] for v in range(circuit.inputs) if not is_binary]
    for v, (following, start) in enumerate(circuit.latches, circuit.inputs + 1):
        lines.append([2 * v, following, *{0: [], 1: [1], None: [2 * v]}[start]][is_binary:])
    lines += [[own] for own in circuit.outputs]
    ands = [[2 * v, *own] for v, own in enumerate(circuit.ands, circuit.variables + 1)]
    data = "".join(" ".join(map(str, line)) + "\n" for line in lines + ands[::-1] * (not is_binary)).encode()
    for number in (own for v, a, b in ands * is_binary for own in (v - a, a - b)):
        data += bytes([number] if number < 128 else [number & 127 | 128, number >> 7])
    names = [f"i{v} s{2 * v + 2}" for v in range(circuit.inputs)] + [f"o{v} y{v}" for v in range(sizes[2])]
    names += [f"l{v} s{2 * (circuit.inputs + v + 1)}" for v in range(sizes[1])]
    return data + "\n".join([*names, "c", "a comment\n"]).encode()


def blif(circuit):
    lines = [".model m", *(f".inputs s{2 * v + 2}" for v in range(circuit.inputs)), ".names s0"]
    for v, own in enumerate(circuit.outputs):
        lines += [f".outputs \\\n y{v}", f".names s{own} y{v}\n1 1"]
    for v, (following, start) in enumerate(circuit.latches, circuit.inputs + 1):
        lines.append(f".latch s{following} s{2 * v} re clock {2 if start is None else start}")
    for v, (a, b) in enumerate(circuit.ands, circuit.variables + 1):
        lines.append(f".names s{a} s{b} s{2 * v}\n" + ("11 1" if v % 2 else "0- 0\n-0 0"))
    lines += [f".names s{2 * v} s{2 * v + 1}\n0 1" for v in range(circuit.variables + len(circuit.ands) + 1)]
    return "\n".join([*lines, ".end\n"])


def bench(circuit):
    """Its latches all start at 0."""
    lines = [*(f"INPUT(s{2 * v + 2})" for v in range(circuit.inputs)), "s0 = gnd"]
    lines += [f"OUTPUT(y{v})\ny{v} = BUFF(s{own})" for v, own in enumerate(circuit.outputs)]
    lines += [f"s{2 * v} = DFF(s{own})" for v, (own, _) in enumerate(circuit.latches, circuit.inputs + 1)]
    for v, (a, b) in enumerate(circuit.ands, circuit.variables + 1):
        ways = f"AND(s{a}, s{b})", f"NOR(s{a ^ 1}, s{b ^ 1})", f"LUT 0x2 (s{a}, s{b ^ 1})"
        lines.append(f"s{2 * v} = {ways[v % 3]}")
    lines += [f"s{2 * v + 1} = NOT(s{2 * v})" for v in range(circuit.variables + len(circuit.ands) + 1)]
    return "\n".join([lines[-1], *lines[:-1], ""])


WRITERS = {"aag": lambda own: aiger(own, False), "aig": lambda own: aiger(own, True), "blif": blif, "bench": bench}
