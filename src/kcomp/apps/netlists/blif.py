"""The Berkeley Logic Interchange Format, for one flat model."""

from collections.abc import Iterator
from functools import partial

from kcomp.apps.netlists.netlist import Wiring
from kcomp.apps.netlists.signals import NamedSignals
from kcomp.base import limits
from kcomp.base.errors import warn
from kcomp.cnf.graph import GateGraph

# These speak of timing or carry notes, and change no function.
_NOTES = "area attr clock clock_event cname cycle delay latch_order param wire wire_load_slope"
_TIMINGS = "input_arrival input_drive max_input_load output_load output_required"
_SKIPPED = {f".{key}" for key in _NOTES.split()} | {f".{s}{key}" for key in _TIMINGS.split() for s in ("", "default_")}
_FLATTEN = "flatten the netlist to .names and .latch, as ABC and Yosys can"
_CLOCKINGS = ("fe", "re", "ah", "al", "as")
_STARTS = {"0": False, "1": True, "2": None, "3": None}


def parse_blif(text: str, file: str) -> Wiring:
    """The first model is the netlist."""
    signals, has_begun = NamedSignals(file), False
    rows: list[str] | None = None  # of the table in hand, each a cube and then its value
    width = line = 0
    for line, (key, *words) in _lines(text):
        if not key.startswith("."):
            _add_row(signals, rows, [key, *words], width, line)
            continue
        rows = None
        if key == ".end":
            break
        if key == ".exdc":
            warn(f"{file}: line {line}: the external don't-cares are left out")
            break
        if key == ".names" and words:
            rows, width = [], len(words) - 1
            signals.define(words[-1], line, words[:-1], partial(_cover, rows))
        elif key == ".conn" and len(words) == 2:
            signals.define(words[1], line, words[:1], GateGraph.conjunction)
        elif key in (".inputs", ".outputs"):
            for name in words:
                (signals.add_input if key == ".inputs" else signals.add_output)(name, line)
        elif key == ".latch":
            _add_latch(signals, words, line)
        elif key == ".model" and has_begun:
            break
        elif key in (".names", ".conn"):
            signals.refuse(f"{key} needs {'a signal' if key == '.names' else 'two signals'}", line)
        elif key != ".model" and key not in _SKIPPED:
            signals.refuse(f"{key[:40]} is not supported: {_FLATTEN}", line)
        has_begun = True
    else:
        warn(f"{file}: line {line}: there is no .end, so the file may be cut short")
    return signals.wiring()


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """A backslash continues a line."""
    first, words = 0, list[str]()
    for number, line in enumerate([*text.split("\n"), ""], 1):
        limits.current().check()
        line, first = line.partition("#")[0].rstrip(), first if words else number
        words += line.removesuffix("\\").split()
        if words and not line.endswith("\\"):
            yield first, words
            words = []


def _add_row(signals: NamedSignals, rows: list[str] | None, words: list[str], width: int, line: int) -> None:
    row = "".join(words)
    if rows is None:
        signals.refuse(f"expected a line that starts with a dot, such as .names, and found {words[0][:40]!r}", line)
    if len(row) != width + 1 or row.strip("01-") or words[-1] not in ("0", "1"):
        signals.refuse(f"a row of this table has {width} of 0, 1 or -, and then a 0 or 1 apart", line)
    if rows and rows[0][-1] != row[-1]:
        signals.refuse("a table lists where its signal is 1 or where it is 0, and this one does both", line)
    rows.append(row)


def _cover(rows: list[str], graph: GateGraph, inputs: list[int]) -> int:
    cubes = (
        [own if sign == "1" else -own for own, sign in zip(inputs, row, strict=False) if sign != "-"] for row in rows
    )
    return graph.disjunction(map(graph.conjunction, cubes)) * (-1 if rows and rows[0][-1] == "0" else 1)


def _add_latch(signals: NamedSignals, words: list[str], line: int) -> None:
    start = words[-1] if len(words) in (3, 5) else "3"
    if not 2 <= len(words) <= 5 or start not in _STARTS or (len(words) > 3 and words[2] not in _CLOCKINGS):
        signals.refuse("expected .latch NEXT CURRENT, then perhaps a type and a clock, and a start from 0 to 3", line)
    signals.add_latch(words[1], words[0], _STARTS[start], line)
