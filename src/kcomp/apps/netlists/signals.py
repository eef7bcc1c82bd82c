"""Signals that a file defines in any order, and may use before it defines them."""

from collections.abc import Callable, Hashable, Sequence
from typing import Generic, NamedTuple, NoReturn, TypeVar

from kcomp.apps.netlists.netlist import Latch, Wiring
from kcomp.base.errors import FormatError
from kcomp.cnf._clauses import MAX_VARIABLES
from kcomp.cnf.graph import GateGraph, uses_first

K = TypeVar("K", bound=Hashable)

MOST_SIGNALS = MAX_VARIABLES

Build = Callable[[GateGraph, list[int]], int]
"""Makes a gate from the literals of its inputs."""


class _Driver(NamedTuple):
    line: int
    uses: Sequence[Hashable]
    build: Build | None  # none for an input or a latch


class Signals(Generic[K]):
    def __init__(self, file: str) -> None:
        self._file, self._drivers = file, dict[Hashable, _Driver]()
        self._literals: dict[Hashable, int] = {}

    def refuse(self, cause: str, line: int) -> NoReturn:
        raise FormatError(cause, self._file, line)

    def define(self, signal: K, line: int, uses: Sequence[K] = (), build: Build | None = None) -> None:
        if signal in self._drivers:
            self.refuse(f"{_spelt(signal)} is defined already, on line {self._drivers[signal].line}", line)
        if len(self._drivers) == MOST_SIGNALS:
            self.refuse(f"the limit is {MOST_SIGNALS:d} signals", line)
        self._drivers[signal] = _Driver(line, uses, build)

    def connect(self, variables: Sequence[K], wanted: Sequence[tuple[K, int]]) -> GateGraph:
        """The gates under the `wanted` signals, each of which comes with the line that asks for it."""
        graph, literals = GateGraph(len(variables)), self._literals
        literals |= {signal: place for place, signal in enumerate(variables, 1)}
        for signal, line in wanted:
            self._check(signal, line)
        roots: list[Hashable] = [signal for signal, _ in wanted]
        for own in uses_first(roots, self._uses, self._refuse_cycle):
            _, uses, build = self._drivers[own]
            if build:
                literals[own] = build(graph, [literals[used] for used in uses])
        return graph

    def literal(self, signal: K) -> int:
        """Of a wanted one, once they are connected."""
        return self._literals[signal]

    def _uses(self, signal: Hashable) -> Sequence[Hashable]:
        line, uses, _ = self._drivers[signal]
        for used in uses:
            self._check(used, line)
        return uses

    def _check(self, signal: Hashable, line: int) -> None:
        if signal not in self._drivers:
            self.refuse(f"{_spelt(signal)} is used, and never defined", line)

    def _refuse_cycle(self, cycle: list[Hashable]) -> NoReturn:
        self.refuse(f"{_spelt(cycle[0])} depends on itself, with no latch between", self._drivers[cycle[0]].line)


def _spelt(signal: Hashable) -> str:
    return f"the signal {signal[:80]!r}" if isinstance(signal, str) else f"the literal {signal}"


class NamedSignals(Signals[str]):
    """For a format in which signals have names."""

    def __init__(self, file: str) -> None:
        super().__init__(file)
        self._inputs, self._outputs = list[str](), list[tuple[str, int]]()
        self._latches: list[tuple[str, str, bool | None, int]] = []

    def add_input(self, name: str, line: int) -> None:
        self.define(name, line)
        self._inputs.append(name)

    def add_output(self, name: str, line: int) -> None:
        self._outputs.append((name, line))

    def add_latch(self, name: str, following: str, start: bool | None, line: int) -> None:
        self.define(name, line)
        self._latches.append((name, following, start, line))

    def wiring(self) -> Wiring:
        names = [*self._inputs, *(name for name, *_ in self._latches)]
        graph = self.connect(names, [*self._outputs, *((following, line) for _, following, _, line in self._latches)])
        latches = [Latch(self.literal(following), start) for _, following, start, _ in self._latches]
        return Wiring(self._file, graph, names, latches, [(name, self.literal(name)) for name, _ in self._outputs], [])
