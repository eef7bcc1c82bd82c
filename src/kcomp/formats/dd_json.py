"""The JSON format of the dd package. Variables are numbered in the order that the file lists them."""

from __future__ import annotations

import json
import re
from typing import Any

from kcomp.base import files
from kcomp.base.errors import FormatError, UsageError
from kcomp.formats.dd_names import declared, export_names
from kcomp.formats.exchange import Assembly, Roots, complemented

_TERMINALS = {"T": 1, "F": -1}


def render(roots: Roots) -> str:
    """dd reads line by line, so the layout matters: one entry a line, children first."""
    level = {variable: place for place, variable in enumerate(roots.order)}
    nodes, edges = complemented(roots)
    spelt = {edge: word for word, edge in _TERMINALS.items()}
    entries: dict[str, object] = {
        "level_of_var": {name: level[variable] for variable, name in export_names(roots.domain).items()},
        "roots": edges if roots.labels is None else dict(zip(roots.labels, edges, strict=True)),
    }
    for node, (variable, low, high) in enumerate(nodes, 2):
        entries[str(node)] = [level[variable], spelt.get(low, low), spelt.get(high, high)]
    return "{\n" + ",\n".join(f'"{key}": {json.dumps(value)}' for key, value in entries.items()) + "\n}\n"


def parse(text: bytes, file: str) -> Roots:
    source = re.sub(r"(?m)^[ \t]*#.*", "", files.decode(text))
    key = "level_of_var"
    try:
        entries = json.loads(source)
        levels, roots = entries.pop(key, None), entries.pop("roots", None)
        if not isinstance(levels, dict) or not isinstance(roots, list | dict):
            raise UsageError("not dd's JSON: expected the entries 'level_of_var' and 'roots'")
        if any(type(level) is not int for level in levels.values()) or set(levels.values()) != {*range(len(levels))}:
            raise UsageError("the levels must be 0, 1, 2, ... with one variable each")
        domain, number = declared(list(levels), len(levels))
        order = [number[name] for name in sorted(levels, key=levels.__getitem__)]
        assembly = Assembly(domain, order)
        assembly.define(1, assembly.manager.true)
        for key, node in entries.items():
            if not (key.isdecimal() and isinstance(node, list) and len(node) == 3 and type(node[0]) is int):
                raise UsageError('expected a node: "ID": [LEVEL, LOW, HIGH]')
            if not 0 <= node[0] < len(order):
                raise UsageError(f"there is no level {node[0]}")
        # Children lie deeper, whatever order a program that rewrote the file left them in.
        for key, (level, low, high) in sorted(entries.items(), key=lambda entry: -entry[1][0]):
            assembly.decide(int(key), order[level], _edge(low), _edge(high))
        key = "roots"
        edges = [_edge(edge) for edge in (roots.values() if isinstance(roots, dict) else roots)]
        labels = list(roots) if isinstance(roots, dict) else None
        return Roots(assembly.manager, domain, list(map(assembly.function, edges)), labels)
    except json.JSONDecodeError as error:
        raise FormatError(f"not JSON: {error.msg}", file, error.lineno) from None
    except (ValueError, RecursionError) as error:
        raise FormatError(str(error), file, source.count("\n", 0, max(0, source.find(f'"{key}"'))) + 1) from None


def _edge(edge: Any) -> int:
    number = _TERMINALS.get(edge) if isinstance(edge, str) else edge
    if type(number) is not int:
        raise UsageError('an edge is "T", "F" or a node\'s number')
    return number
