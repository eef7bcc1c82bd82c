"""CUDD's DDDMP text format. Variable v has the index v - 1."""

from __future__ import annotations

from kcomp.base import files
from kcomp.base.errors import FormatError, UsageError
from kcomp.base.files import Line
from kcomp.cnf.domain import Domain, domain_of
from kcomp.formats.exchange import Assembly, complemented, export_names, numbers_in_names, pick_root
from kcomp.obdd._function import over
from kcomp.obdd.manager import OBDD, OBDDManager, space_of


def render(diagram: OBDD) -> str:
    names, order = export_names(domain_of(diagram)), diagram.order
    nodes, root = complemented(diagram)
    level = {variable: place for place, variable in enumerate(order)}
    support = sorted({variable for variable, _, _ in nodes})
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
        (".nroots 1",),
        (".rootids", root),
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
        numbers = files.integers(self.words(key), self.file, self.line)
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
        if self.words(".mode") not in ([], ["A"]) or ".add" in self.fields:
            raise UsageError("only BDDs in DDDMP's text mode (.mode A) can be read")
        total = Domain(self.numbers(".nvars", 1)[0]).variables
        (size,) = self.numbers(".nsuppvars", 1)
        support = [index + 1 for index in self.places(".ids", size, total)]
        at_level = dict(zip(self.places(".permids", size, total), support, strict=True))
        used, ordered = self.words(".suppvarnames") or self.words(".varnames"), self.words(".orderedvarnames")
        if len(used) not in (0, size) or len(ordered) not in (0, total):
            raise UsageError("the number of names does not match the number of variables")
        levels = sorted(at_level)
        if ordered and (order := numbers_in_names(ordered, total)):
            return Domain(total), order, [order[level] for level in levels]
        spare = iter(sorted(set(range(1, total + 1)).difference(support)))
        order = [at_level.get(level) or next(spare) for level in range(total)]
        names = dict(zip(order, ordered, strict=True) if ordered else zip(support, used, strict=False))
        return Domain(total, names), order, [at_level[level] for level in levels]


def parse(text: bytes, file: str, manager: OBDDManager, root: int | None) -> OBDD:
    lines = [line for line in files.numbered_words(text, "#") if not line[1][0].startswith("#")]
    start = next((i for i, (_, words) in enumerate(lines) if words == [".nodes"]), len(lines))
    header = _Header(lines[:start], file)
    try:
        domain, order, support = header.variables()
        (total,) = header.numbers(".nnodes", 1)
        chosen = pick_root(header.numbers(".rootids", header.numbers(".nroots", 1)[0]), root)
        header.line, last = lines[-1]
        body = lines[start + 1 : -1]
        if last != [".end"] or len(body) != total:
            raise UsageError(f"expected {total} nodes between .nodes and .end; the file may be cut short")
        space_of(manager).admit(domain, order)
        assembly = Assembly(manager)
        for header.line, words in body:
            if len(words) not in (4, 5):
                raise UsageError("expected a node: 'ID INFO RANK THEN ELSE'")
            node, rank, high, low = files.integers([words[0], *words[-3:]], file, header.line)
            if (rank, high, low) == (1, 0, 0):
                assembly.define(node, manager.true)
            elif 0 <= rank < len(support):
                assembly.decide(node, support[rank], low, high)
            else:
                raise UsageError(f"there is no variable of rank {rank}: the support has {len(support)}")
        header.words(".rootids")
        return over(assembly.function(chosen), domain)
    except UsageError as error:
        raise FormatError(str(error), file, header.line) from None
