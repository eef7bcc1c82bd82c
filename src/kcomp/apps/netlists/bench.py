"""The BENCH format of the ISCAS benchmarks, with the lookup tables that ABC writes."""

import re
from functools import partial

from kcomp.apps.netlists.netlist import Wiring
from kcomp.apps.netlists.signals import Build, NamedSignals
from kcomp.base import limits
from kcomp.cnf.graph import GateGraph

WIDEST_TABLE = 16

_PORT = re.compile(r"(?i)(input|output)\s*\(\s*([^\s,()=]+)\s*\)")
_GATE = re.compile(r"([^\s,()=]++)\s*=\s*(\w++)\s*+(?:0[xX]([0-9a-fA-F]++)\s*+)?(?:\(([^()=]*+)\))?")
# How many inputs each takes, where None means one or more.
_GATES: dict[str, tuple[int | None, Build]] = {
    "AND": (None, GateGraph.conjunction),
    "OR": (None, GateGraph.disjunction),
    "XOR": (None, GateGraph.parity),
    "NAND": (None, lambda graph, inputs: -graph.conjunction(inputs)),
    "NOR": (None, lambda graph, inputs: -graph.disjunction(inputs)),
    "XNOR": (None, lambda graph, inputs: -graph.parity(inputs)),
    "NOT": (1, lambda _, inputs: -inputs[0]),
    "BUFF": (1, GateGraph.conjunction),
    "BUF": (1, GateGraph.conjunction),
    "DFF": (1, GateGraph.conjunction),
    "VDD": (0, GateGraph.conjunction),
    "GND": (0, GateGraph.disjunction),
}


def parse_bench(text: str, file: str) -> Wiring:
    signals = NamedSignals(file)
    for line, statement in enumerate(text.split("\n"), 1):
        limits.current().check()
        statement = statement.partition("#")[0].strip()
        if gate := _GATE.fullmatch(statement):
            _add_gate(signals, gate, line)
        elif port := _PORT.fullmatch(statement):
            (signals.add_input if port[1].lower() == "input" else signals.add_output)(port[2], line)
        elif statement:
            signals.refuse(f"expected INPUT(a), OUTPUT(y) or y = GATE(a, b), and found {statement[:60]!r}", line)
    return signals.wiring()


def _add_gate(signals: NamedSignals, gate: re.Match[str], line: int) -> None:
    name, kind, uses = gate[1], gate[2].upper(), (gate[4] or "").replace(",", " ").split()
    if kind == "LUT" and gate[3]:
        if len(uses) > WIDEST_TABLE or int(gate[3], 16) >> (1 << len(uses)):
            signals.refuse(f"a LUT has up to {WIDEST_TABLE} inputs, and a bit for each assignment to them", line)
        return signals.define(name, line, uses, partial(_table, int(gate[3], 16)))
    if kind not in _GATES or gate[3]:
        signals.refuse(f"the gate {gate[2][:40]!r} is not supported: there are {', '.join(_GATES)} and LUT", line)
    arity, build = _GATES[kind]
    if len(uses) != (max(len(uses), 1) if arity is None else arity):
        signals.refuse(f"this {kind} has {len(uses)} inputs, and needs {'some' if arity is None else arity}", line)
    if kind == "DFF":
        signals.add_latch(name, uses[0], False, line)
    else:
        signals.define(name, line, uses, build)


def _table(bits: int, graph: GateGraph, inputs: list[int]) -> int:
    """The first input is the lowest bit of a row's number."""
    row = [graph.true if digit == "1" else -graph.true for digit in reversed(f"{bits:0{1 << len(inputs)}b}")]
    for literal in inputs:
        row = [graph.choice(literal, high, low) for low, high in zip(row[::2], row[1::2], strict=True)]
    return row[0]
