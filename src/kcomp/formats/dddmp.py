"""DDDMP, as CUDD and OxiDD write it. Variable v has the index v - 1."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import takewhile

from kcomp.base import files
from kcomp.base.errors import FormatError, UsageError
from kcomp.base.files import Line
from kcomp.cnf.domain import Domain
from kcomp.formats.dd_names import escaped, export_names, imported_names, numbers_in_names, unescaped
from kcomp.formats.dddmp_binary import Entry, binary_nodes
from kcomp.formats.exchange import Assembly, Roots, complemented

# CUDD writes a terminal's value, and OxiDD a letter.
_TERMINALS = {"1": 1, "T": 1, "0": 0, "F": 0}


def render(roots: Roots) -> str:
    names, order = export_names(roots.domain, words_only=True), roots.order
    nodes, edges = complemented(roots)
    if "" in (labels := [escaped(label, True, False) for label in roots.labels or ()]):
        raise UsageError("in DDDMP, the name of a root cannot be empty")
    level = {variable: place for place, variable in enumerate(order)}
    support = sorted({variable for variable, _, _ in nodes})
    spare = sorted(set(order).difference(support))
    if roots.domain.names and spare != sorted(spare, key=level.__getitem__):
        support = sorted(order)  # only the support's numbers are recorded, and the rest could not be guessed
    rank = {variable: place for place, variable in enumerate(sorted(support, key=level.__getitem__))}
    lines: list[tuple[object, ...]] = [
        (".ver DDDMP-2.0",),
        (".mode A",),
        (".varinfo 3",),
        (".nnodes", len(nodes) + 1),
        (".nvars", len(order)),
        (".nsuppvars", len(support)),
        (".suppvarnames", *(names[variable] for variable in support)),
        (".orderedvarnames", *(names[variable] for variable in order)),
        (".ids", *(variable - 1 for variable in support)),
        (".permids", *(level[variable] for variable in support)),
        (".nroots", len(edges)),
        (".rootids", *edges),
        *([(".rootnames", *labels)] if labels else []),
        (".nodes",),
        ("1 T 1 0 0",),
        *((node, names[v], rank[v], high, low) for node, (v, low, high) in enumerate(nodes, 2)),
        (".end",),
    ]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


class _Header:
    def __init__(self, lines: list[Line], file: str) -> None:
        self.file = file
        self.fields = {words[0]: (number, words[1:]) for number, words in lines}
        self.line = lines[0][0] if lines else 1

    def words(self, key: str) -> list[str]:
        self.line, words = self.fields.get(key, (self.line, []))
        return words

    def numbers(self, key: str, count: int) -> list[int]:
        numbers = files.integers(
            [files.plain_signs(word) for word in takewhile(lambda word: word[0] != "#", self.words(key))],
            self.file,
            self.line,
        )
        if len(numbers) != count:
            raise UsageError(f"expected {key} with {count} numbers")
        return numbers

    def places(self, key: str, count: int, total: int) -> list[int]:
        numbers = self.numbers(key, count)
        if len(set(numbers)) != count or not all(0 <= number < total for number in numbers):
            raise UsageError(f"{key} must be distinct numbers below {total}")
        return numbers

    def variables(self) -> tuple[Domain, list[int], list[int]]:
        """The domain, the whole order, and the support from the top down."""
        if self.words(".mode") not in ([], ["A"], ["B"]) or ".add" in self.fields:
            raise UsageError("only BDDs can be read, in text (.mode A) or binary (.mode B)")
        total = Domain(self.numbers(".nvars", 1)[0]).variables
        (size,) = self.numbers(".nsuppvars", 1)
        support = [index + 1 for index in self.places(".ids", size, total)]
        at_level = dict(zip(self.places(".permids", size, total), support, strict=True))
        # `.varnames` are the support's in version 1, and every variable's by index in version 3.
        by_index = self.words(".varnames") if self.words(".ver") == ["DDDMP-3.0"] else []
        used = self.words(".suppvarnames") or ([] if by_index else self.words(".varnames"))
        ordered = self.words(".orderedvarnames")
        if len(used) not in (0, size) or {len(ordered), len(by_index)} - {0, total}:
            raise UsageError("the number of names does not match the number of variables")
        levels = sorted(at_level)
        if ordered and (order := numbers_in_names(ordered, total)):
            return Domain(total), order, [order[level] for level in levels]
        spare = iter(sorted(set(range(1, total + 1)).difference(support)))
        order = [at_level.get(level) or next(spare) for level in range(total)]
        names = dict(zip(order, ordered, strict=True) if ordered else zip(support, used, strict=False))
        if by_index:
            names = dict(enumerate(by_index, 1))
            if sorted(ordered) == sorted(set(by_index)):
                number = {name: variable for variable, name in names.items()}
                order = [number[name] for name in ordered]
        return Domain(total, imported_names(names)), order, [at_level[level] for level in levels]


def parse(data: bytes, file: str) -> Roots:
    start = re.search(rb"(?m)^[ \t]*\.nodes[ \t\r]*(\n|$)", data)
    head, body = (data[: start.start()], data[start.end() :]) if start else (data, b"")
    lines = (line.split() for line in files.decode(head).split("\n"))
    header = _Header([(number, words) for number, words in enumerate(lines, 1) if words], file)
    try:
        domain, order, support = header.variables()
        (total,) = header.numbers(".nnodes", 1)
        edges = header.numbers(".rootids", header.numbers(".nroots", 1)[0])
        labels = list(map(unescaped, header.words(".rootnames")))
        assembly = Assembly(domain, order)
        is_binary, first = header.words(".mode") == ["B"], head.count(b"\n") + 1
        header.line = first
        nodes = binary_nodes(body, total, len(support)) if is_binary else _text_nodes(body, total, header, first)
        for node, rank, high, low in nodes:
            if high == low == 0:
                assembly.define(node, assembly.manager.true if rank else assembly.manager.false)
            elif 0 <= rank < len(support):
                assembly.decide(node, support[rank], low, high)
            else:
                raise UsageError(f"there is no variable of rank {rank}: the support has {len(support)}")
        header.words(".rootids")
        is_labelled = edges and len(set(labels)) == len(labels) == len(edges)
        return Roots(assembly.manager, domain, list(map(assembly.function, edges)), labels if is_labelled else None)
    except UsageError as error:
        raise FormatError(str(error), file, header.line) from None


def _text_nodes(body: bytes, total: int, header: _Header, before: int) -> Iterator[Entry]:
    """Keeps `header.line` at the line in hand."""
    by_name = header.words(".varinfo") == ["3"]
    names = {*header.words(".suppvarnames"), *header.words(".orderedvarnames")} if by_name else ()
    lines = [(before + number, words) for number, words in files.numbered_words(body, names)]
    header.line, last = lines.pop() if lines else (before, [])
    if last != [".end"] or len(lines) != total:
        raise UsageError(f"expected {total} nodes between .nodes and .end; the file may be cut short")
    for header.line, words in lines:
        if len(words) not in (4, 5):
            raise UsageError("expected a node: 'ID INFO RANK THEN ELSE'")
        node, high, low = files.integers([words[0], *words[-2:]], header.file, header.line)
        if high == low == 0 and words[-3] not in _TERMINALS:
            raise UsageError(f"the terminal {words[-3][:40]!r} is neither true nor false: only BDDs can be read")
        rank = _TERMINALS[words[-3]] if high == low == 0 else files.integers(words[-3:-2], header.file, header.line)[0]
        yield node, rank, high, low
