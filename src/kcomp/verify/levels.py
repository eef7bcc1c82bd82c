"""Whether a circuit that is made of a TDD's levels has every model of a formula that it entails.

Each node gets one of its assignments as a witness. From the leaves up, two things are shown. No model extends two
witnesses whose pair is missing. And a model stays one if a pair's witnesses are replaced by its node's. So any model
can be turned into the root's witness, and the circuit has it. The SAT calls are python-sat's, and each core is reused.

Sets are integers, with a bit for each clause or for each literal.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from kcomp.base import limits
from kcomp.cnf.formula import CNF
from kcomp.dtree.postfix import Steps, fold
from kcomp.sat.oracle import MOST_ROUNDS, Oracle
from kcomp.tdd._level import Level


class _Witnesses(NamedTuple):
    """By node: the literals that its witness has, and the clauses that those satisfy."""

    literals: list[int]
    satisfied: list[int]
    touched: int  # the clauses with a variable in the subtree
    inside: int  # the literals of those variables


class _MissingModelError(Exception):
    pass


def find_missing_model(steps: Steps, levels: list[Level], cnf: CNF) -> list[int] | None:
    with Oracle(cnf, 4 * MOST_ROUNDS) as oracle:
        units = {
            -v if sign else v
            for v, level in zip(steps, levels, strict=True)
            if v and len(level) == 1
            for sign, _, _ in level
        }
        for literal in sorted(units):
            if oracle.solve([-literal]):
                return oracle.model(range(1, cnf.variables + 1))
            oracle.add([literal])
        clauses = [[own for own in clause if -own not in units] for clause in cnf if units.isdisjoint(clause)]
        checker = _Checker(steps, levels, clauses, oracle)
        try:
            fold(steps, checker.leaf, checker.join)
        except _MissingModelError as found:
            inner = {abs(literal): literal for literal in checker.literals_in(found.args[0])}
            return [inner.get(abs(literal), literal) for literal in oracle.model(range(1, cnf.variables + 1))]
    return None


def _bits(members: int) -> Iterator[int]:
    while members:
        yield (place := members.bit_length() - 1)
        members ^= 1 << place


def _union(places: Iterable[int]) -> int:
    return sum(1 << place for place in set(places))


class _Checker:
    def __init__(self, steps: Steps, levels: list[Level], clauses: list[list[int]], oracle: Oracle) -> None:
        self._steps, self._levels, self._oracle = steps, levels, oracle
        self._clauses = [clause for clause in clauses if set(clause).isdisjoint(-literal for literal in clause)]
        self._literals = [sign * variable for variable in steps if variable for sign in (1, -1)]
        self._bit = {literal: place for place, literal in enumerate(self._literals)}
        self._holders = defaultdict[int, list[int]](list)
        for index, clause in enumerate(self._clauses):
            for literal in clause:
                self._holders[literal].append(index)
        # A literal that the circuit lacks has a bit beyond all others.
        self._falsifying = cache(
            lambda index: _union(self._bit.get(-literal, len(self._literals)) for literal in self._clauses[index])
        )

    def literals_in(self, members: int) -> list[int]:
        return [self._literals[place] for place in _bits(members)]

    def leaf(self, node: int) -> _Witnesses:
        literals = self._steps[node], -self._steps[node]
        satisfied, bits = [_union(self._holders[own]) for own in literals], [1 << self._bit[own] for own in literals]
        values = _Witnesses(bits, satisfied, satisfied[0] | satisfied[1], sum(bits))
        if len(self._levels[node]) == 1:  # it is fixed, and in no clause any more
            return _Witnesses([bits[sign] for sign, _, _ in self._levels[node]], [0], 0, sum(bits))
        return self.join(node, values, _Witnesses([0], [0], 0, 0))

    def join(self, node: int, left: _Witnesses, right: _Witnesses) -> _Witnesses:
        """`touched` keeps only the clauses that have a variable outside too."""
        limits.current().check()
        limits.current().report("verifying", node / len(self._steps))
        inside, touched, boundary, closing = left.inside | right.inside, 0, 0, []
        for index in _bits(left.touched | right.touched):
            boundary |= (own := self._falsifying(index)) & inside
            if own & inside == own:
                closing.append(own)
            else:
                touched |= 1 << index
        level = self._levels[node]
        self._refute_missing_pairs(level, left, right, closing, boundary)
        parent = _Witnesses([0] * level.width, [0] * level.width, touched, inside)
        reasons, settled = defaultdict[int, list[int]](list), set[tuple[int, int]]()
        for first, second, own in level:
            satisfied = (left.satisfied[first] | right.satisfied[second]) & touched
            if not parent.literals[own]:
                parent.literals[own], parent.satisfied[own] = left.literals[first] | right.literals[second], satisfied
            elif (lost := satisfied & ~parent.satisfied[own]) and (satisfied, own) not in settled:
                settled.add((satisfied, own))
                witness = left.literals[first] | right.literals[second]
                for index in _bits(lost):
                    self._show_rest_holds(index, witness, inside, boundary, reasons[index])
        return parent

    def _show_rest_holds(self, index: int, witness: int, inside: int, boundary: int, reasons: list[int]) -> None:
        """That every model with this witness satisfies the clause outside the subtree."""
        for reason in reversed(reasons):
            if reason & witness == reason:
                return
        outer = [-own for own in self._clauses[index] if own not in self._bit or not inside >> self._bit[own] & 1]
        reasons.append(self._core(witness, boundary, outer))

    def _core(self, witness: int, boundary: int, outer: list[int]) -> int:
        """Literals of the witness that no model has together with the `outer` ones."""
        if self._oracle.solve([*outer, *self.literals_in(witness & boundary)]):
            raise _MissingModelError(witness)
        return _union(self._bit[literal] for literal in set(self._oracle.core()).difference(outer))

    def _refute_missing_pairs(
        self, level: Level, left: _Witnesses, right: _Witnesses, cores: list[int], boundary: int
    ) -> None:
        """For each node of the narrower side, strike out the partners that it has or that a core rules out."""
        swap = len(left.literals) > len(right.literals)
        few, many = (right, left) if swap else (left, right)
        partners = np.full(len(many.literals), False)
        present = defaultdict[int, list[int]](list)
        for pair in level:
            present[pair[swap]].append(pair[not swap])
        if len(level) == len(few.literals) * len(many.literals):
            return
        everyone, size = (1 << len(many.literals)) - 1, many.inside.bit_length() // 8 + 1
        rows = np.frombuffer(b"".join(own.to_bytes(size, "little") for own in many.literals), np.uint8).reshape(
            -1, size
        )
        having = cache(lambda place: _of_flags(rows[:, place // 8] >> place % 8 & 1))
        ruled_out: dict[int, int] = {}  # by the narrower side's part of a core

        def learn(core: int) -> int:
            matching = everyone
            for place in _bits(core & many.inside):
                matching &= having(place)
            ruled_out[core & few.inside] = ruled_out.get(core & few.inside, 0) | matching
            return matching

        for core in cores:
            learn(core)
        for node, witness in enumerate(few.literals):
            limits.current().check()
            partners[:] = False
            partners[present[node]] = True
            covered = _of_flags(partners)
            for part, matching in ruled_out.items():
                if part & witness == part:
                    covered |= matching
            while covered != everyone:
                other = (everyone ^ covered).bit_length() - 1
                covered |= learn(self._core(witness | many.literals[other], boundary, []))


def _of_flags(flags: Any) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
