"""A circuit of gates and latches."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from kcomp.base import limits
from kcomp.base.errors import UsageError, some_of
from kcomp.cnf.domain import Domain
from kcomp.cnf.graph import GateGraph

if TYPE_CHECKING:
    from kcomp.cnf.formula import CNF


class Latch(NamedTuple):
    """`following` is the literal of its next value. It starts as `start`, or if that is None with either value."""

    following: int
    start: bool | None


class Wiring(NamedTuple):
    """The graph's inputs are the netlist's inputs and then its latches, and `names` has theirs.

    `properties` are signals that are no outputs, but can be asked for as such. Unless it `is_named`, names are ours.
    """

    file: str
    graph: GateGraph
    names: list[str]
    latches: list[Latch]
    outputs: list[tuple[str, int]]
    properties: list[tuple[str, int]]
    constraints: int = 0
    is_named: bool = True

    @property
    def domain(self) -> Domain:
        return Domain(len(self.names), dict(enumerate(self.names, 1)))

    @property
    def states(self) -> range:
        """The variables of the latches."""
        return range(len(self.names) - len(self.latches) + 1, len(self.names) + 1)


class Netlist:
    """What `read_netlist` gives. Its variables are the inputs, and then the latches."""

    def __init__(self, wiring: Wiring) -> None:
        if not isinstance(wiring, Wiring):
            raise UsageError("a netlist comes from kcomp.read_netlist")
        self._wiring = wiring

    def __repr__(self) -> str:
        return f"<Netlist: {len(self.inputs)} inputs, {len(self.latches)} latches, {len(self.outputs)} outputs>"

    @property
    def inputs(self) -> list[str]:
        return self._wiring.names[: self._wiring.states.start - 1]

    @property
    def latches(self) -> list[str]:
        return self._wiring.names[self._wiring.states.start - 1 :]

    @property
    def outputs(self) -> list[str]:
        return [name for name, _ in self._wiring.outputs]

    def to_cnf(
        self, output: str | None = None, *, timeout: float | None = None, memory: int | str | None = None
    ) -> CNF:
        """A formula whose models make this output true. The name may be left out if there is only one."""
        with limits.limited(timeout, memory):
            return formula_of_signal(self._wiring.graph, _chosen(self._wiring, output), self._wiring.domain)


def wiring_of(netlist: Netlist) -> Wiring:
    return netlist._wiring


def formula_of_signal(graph: GateGraph, literal: int, domain: Domain) -> CNF:
    from kcomp.cnf.formula import as_encoding, make_cnf
    from kcomp.cnf.gates import Gates

    gates = Gates(graph.inputs)
    gates.clauses.append(gates.adopt(graph, [literal]))
    return as_encoding(make_cnf(gates.clauses, domain.with_helpers(gates.total)), "netlist")


def _chosen(wiring: Wiring, output: str | None) -> int:
    signals = [*wiring.outputs, *wiring.properties]
    found = {literal for name, literal in (wiring.outputs if output is None else signals) if output in (None, name)}
    if len(found) == 1 and (output is not None or len(wiring.outputs) == 1):
        return found.pop()
    choices = f"; choose one with --output NAME: {some_of([name for name, _ in signals])}" if signals else ""
    if output is None:
        hint = " (in Python, read_netlist(path).to_cnf(name))" * bool(signals)
        raise UsageError(f"{wiring.file} has {len(wiring.outputs)} outputs{choices}{hint}")
    raise UsageError(f"{wiring.file} has {len(found) or 'no'} outputs named {output!r}{choices * (not found)}")
