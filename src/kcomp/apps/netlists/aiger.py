"""AIGER 1.9, as text and in binary."""

import re
from functools import partial

from kcomp.apps.netlists.netlist import Latch, Wiring
from kcomp.apps.netlists.signals import MOST_SIGNALS, Signals
from kcomp.base import files, limits
from kcomp.cnf.graph import GateGraph

_SYMBOL = re.compile(rb"([ilobcjf])([0-9]{1,9})[ \t]+(.*\S)\s*")
_SECTIONS = {"o": "an output", "b": "a bad state", "c": "a constraint"}
_BYTES_PER_INPUT = 400  # a binary file declares its inputs in no bytes of its own


def parse_aiger(data: bytes, file: str) -> Wiring:
    return _Reader(data, file).wiring()


class _Reader:
    """A signal is an even literal. `_line` is the last that was read, and `_at` is where the next starts."""

    def __init__(self, data: bytes, file: str) -> None:
        self._data, self._file, self._signals = data, file, Signals[int](file)
        self._at = self._line = 0
        kind, *counts = self._words("the header") or [b""]
        if not 5 <= len(counts) <= 9 or not all(re.fullmatch(rb"[0-9]{1,18}", word) for word in counts):
            self._signals.refuse(
                "expected the header 'aag M I L O A', or aig, with up to four more numbers", self._line
            )
        self._is_binary, self._largest = kind == b"aig", int(counts[0])
        self._counts = dict(zip("iloabcjf", [*map(int, counts[1:]), 0, 0, 0, 0], strict=False))
        defined = sum(self._counts[kind] for kind in "ila")
        if defined > self._largest or (self._is_binary and defined < self._largest):
            self._signals.refuse(f"the header has {self._largest} variables, but defines {defined}", self._line)
        if defined >= MOST_SIGNALS:
            self._signals.refuse(f"the limit is {MOST_SIGNALS:d} signals", self._line)
        limits.current().check(_BYTES_PER_INPUT * self._counts["i"] * self._is_binary)

    def wiring(self) -> Wiring:
        signals, counts = self._signals, self._counts
        signals.define(0, 1, (), GateGraph.disjunction)
        inputs = [self._variable("an input", place, (0,))[0] for place in range(counts["i"])]
        latches = [self._latch(len(inputs) + place) for place in range(counts["l"])]
        asked = {kind: [self._use(what) for _ in range(counts[kind])] for kind, what in _SECTIONS.items()}
        justice = sum(self._numbers("the size of a justice property", (1,), False)[0] for _ in range(counts["j"]))
        others = [self._use("a literal of justice or fairness") for _ in range(justice + counts["f"])]
        for place in range(counts["a"]):
            self._add_and(2 * (len(inputs) + len(latches) + place + 1))
        symbols = self._symbols()
        wanted = [*(use for _, use, _ in latches), *asked["o"], *asked["b"], *asked["c"], *others]
        graph = signals.connect([*inputs, *(own for own, _, _ in latches)], [(lit & ~1, line) for lit, line in wanted])

        def name(kind: str, place: int) -> str:
            return symbols.get((kind, place), f"{kind}{place}")

        def literal(use: tuple[int, int]) -> int:
            return signals.literal(use[0] & ~1) * (-1 if use[0] & 1 else 1)

        names = [name(kind, place) for kind in "il" for place in range(counts[kind])]
        outputs, bad = ([(name(kind, place), literal(use)) for place, use in enumerate(asked[kind])] for kind in "ob")
        states = [Latch(literal(use), start) for _, use, start in latches]
        return Wiring(self._file, graph, names, states, outputs, bad, counts["c"], is_named=bool(symbols))

    def _words(self, what: str) -> list[bytes]:
        """Of the next line that is not blank."""
        words: list[bytes] = []
        while not words:
            words = self._next_line(what).split()
        return words

    def _next_line(self, what: str) -> bytes:
        if self._at >= len(self._data):
            self._signals.refuse(f"the file ends before {what}; it may be cut short", max(self._line, 1))
        limits.current().check()
        end = self._data.find(b"\n", self._at)
        start, self._at, self._line = self._at, len(self._data) if end < 0 else end + 1, self._line + 1
        return self._data[start : self._at]

    def _numbers(self, what: str, sizes: tuple[int, ...], are_literals: bool = True) -> list[int]:
        words = self._words(what)
        if len(words) not in sizes or not all(word.isdigit() and len(word) < 19 for word in words):
            found = files.decode(b" ".join(words)[:40])
            self._signals.refuse(
                f"expected {what}, as {' or '.join(map(str, sizes))} numbers, not {found!r}", self._line
            )
        numbers = list(map(int, words))
        if are_literals and max(numbers) > 2 * self._largest + 1:
            self._signals.refuse(
                f"the literal {max(numbers)} is past the header's {self._largest} variables", self._line
            )
        return numbers

    def _use(self, what: str) -> tuple[int, int]:
        """A literal, and its line."""
        return self._numbers(what, (1,))[0], self._line

    def _variable(self, what: str, place: int, more: tuple[int, ...]) -> list[int]:
        """The literal of an input or a latch, which a binary file leaves out, and so many `more` numbers."""
        if self._is_binary:
            numbers = [2 * place + 2, *(self._numbers(what, more) if any(more) else ())]
        else:
            numbers = self._numbers(what, tuple(size + 1 for size in more))
        self._signals.define(self._defined(numbers[0]), self._line)
        return numbers

    def _latch(self, place: int) -> tuple[int, tuple[int, int], bool | None]:
        own, following, start = [*self._variable("a latch", place, (1, 2)), 0][:3]
        if start not in (0, 1, own):
            self._signals.refuse(f"a latch starts as 0, 1, or for either its own literal, not {start}", self._line)
        return own, (following, self._line), None if start == own else bool(start)

    def _defined(self, literal: int) -> int:
        if literal & 1 or not literal:
            self._signals.refuse(f"only an even literal from 2 on can be defined, not {literal}", self._line)
        return literal

    def _add_and(self, own: int) -> None:
        """`own` is its literal in a binary file."""
        if self._is_binary:
            first = own - self._difference(own)
            second = first - self._difference(first)
        else:
            own, first, second = self._numbers("an AND", (3,))
        self._signals.define(self._defined(own), self._line, (first & ~1, second & ~1), _ANDS[first & 1][second & 1])

    def _difference(self, most: int) -> int:
        """Seven bits a byte, the lowest first. The high bit says that more follow."""
        number = 0
        for place, byte in enumerate(self._data[self._at : self._at + 5]):
            number |= (byte & 0x7F) << 7 * place
            if byte < 0x80 and number <= most:
                self._at += place + 1
                return number
            if byte < 0x80:
                break
        cause = f"the ANDs are damaged or cut short at byte {self._at}; a binary file must not be saved as text"
        self._signals.refuse(cause, self._line + 1)

    def _symbols(self) -> dict[tuple[str, int], str]:
        symbols: dict[tuple[str, int], str] = {}
        while self._at < len(self._data) and (line := self._next_line("").strip()).split()[:1] != [b"c"]:
            if not line:
                continue
            match = _SYMBOL.fullmatch(line)
            if not match or (key := (match[1].decode(), int(match[2]))) in symbols or key[1] >= self._counts[key[0]]:
                found = files.decode(line[:40])
                self._signals.refuse(
                    f"expected one name for a signal, as in 'i0 clock', or 'c', not {found!r}", self._line
                )
            symbols[key] = files.decode(match[3], self._file)
        return symbols


def _and(first: int, second: int, graph: GateGraph, inputs: list[int]) -> int:
    return graph.conjunction((first * inputs[0], second * inputs[1]))


_ANDS = [[partial(_and, first, second) for second in (1, -1)] for first in (1, -1)]  # by which inputs are negated
