"""Bayesian networks in the Bayesian Interchange Format."""

import itertools
import re
from array import array
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NoReturn

from kcomp.apps.networks.bif_blocks import QUOTED, Block, Source, bracketed_names_in, names_in, unquoted
from kcomp.apps.networks.model import (
    MAX_ENTRIES,
    MAX_STATES,
    Factor,
    Model,
    Places,
    entry_fault,
    find_cycle,
    normalise_rows,
    parse_entries,
    repeated,
    table_size,
)
from kcomp.apps.networks.variables import Variables
from kcomp.base.errors import UsageError
from kcomp.cnf.statements import Place

_TYPE = re.compile(r"\s*+type\s++discrete\s*+\[\s*+([0-9]{1,9})\s*+\]\s*+\{(.*)\}\s*+;?\s*+", re.DOTALL)
_FAMILY = re.compile(rf'\(((?:{QUOTED}|[^"|])*+)\|(.*)\)|\((.*)\)', re.DOTALL)
# A state's name may hold brackets, so a label ends at the one before the numbers.
_ROW = re.compile(rf'\s*+(?:\(((?:[^")]++|{QUOTED}|\)(?![^;()]*+;))*+)\)|(table|default)\b)([^;()]*+);')


def parse_bif(text: str, file: str) -> Model:
    source = Source(text, file)
    declared: dict[str, Block] = {}
    families = []
    for block in source.blocks():
        if block.kind == "probability":
            families.append(block)
        elif block.kind == "variable" and declared.setdefault(unquoted(block.head), block) is not block:
            source.refuse(f"variable {block.head[:40]} is declared twice", block.start)
        elif block.kind == "network" and block.body.strip():
            source.refuse(f"expected a property, found {block.body.split()[0][:40]!r}", block.body_start)
    variables = Variables({name: _states(source, name, block) for name, block in declared.items()})
    if not 0 < variables.first[-1] <= MAX_STATES:
        source.refuse(f"the variables must have from 1 to {MAX_STATES} states in all, not {variables.first[-1]}", 0)
    tables, rows, room = {}, {}, MAX_ENTRIES
    for block in families:
        family = _Family(source, block, variables)
        if family.child in tables:
            source.refuse(f"{family.name} has a second probability block", block.start)
        if (room := room - family.rows * family.width) < 0:
            source.refuse(f"the tables have more entries than the limit of {MAX_ENTRIES}", block.start)
        tables[family.child], rows[family.child] = family.table(), family
    for variable, (name, block) in enumerate(declared.items()):
        if variable not in tables:
            source.refuse(f"{name} has no probability block", block.start)
    ordered = [tables[variable] for variable in range(len(declared))]
    if cycle := find_cycle([table.scope[:-1] for table in ordered]):
        path = " <- ".join(variables.names[variable] for variable in [*cycle, cycle[0]])
        source.refuse(f"the network has a cycle: {path[:400]}", families[list(tables).index(cycle[0])].start)
    return Model(variables, ordered, _Places(source, list(declared.values()), rows))


class _Places(Places):
    def __init__(self, source: Source, declarations: list[Block], families: "dict[int, _Family]") -> None:
        self._source, self._declarations, self._families = source, declarations, families

    def of_variable(self, variable: int, name: str) -> Place:
        block = self._declarations[variable]
        return self._source.place(block.start, f"variable {block.head}")

    def of_entry(self, table: int, entry: int) -> Place:
        return self._families[table].place_of(entry)


def _states(source: Source, name: str, block: Block) -> list[str]:
    if not name:
        source.refuse("this variable has no name", block.start)
    if not (match := _TYPE.fullmatch(block.body)):
        source.refuse(f"expected `type discrete [ 2 ] {{ yes, no }};` for {name}", block.body_start)
    states = names_in(match[2])
    states = states if len(states) == int(match[1]) else bracketed_names_in(match[2])
    if len(states) != int(match[1]) or not states or "" in states:
        source.refuse(f"{name} declares {match[1]} states, and names {sum(map(bool, states))}", block.body_start)
    if (twice := repeated(states)) is not None:
        source.refuse(f"{name} has the state {twice!r} twice", block.body_start)
    return states


class _Family:
    """One probability block. It has a row of `width` entries for each instantiation of the parents."""

    def __init__(self, source: Source, block: Block, variables: Variables) -> None:
        self._source, self._block, self._variables = source, block, variables
        self.child, *self._parents = self._members()
        self.name, self.width = variables.names[self.child], variables.sizes[self.child]
        self.rows = table_size(variables.sizes[parent] for parent in self._parents)

    def _refuse(self, cause: str, statement: re.Match[str] | None = None) -> NoReturn:
        self._source.refuse(cause, self._block.body_start + statement.start() if statement else self._block.start)

    def _members(self) -> list[int]:
        head = _FAMILY.fullmatch(self._block.head)
        if head and head[3] is None:
            names = [unquoted(head[1]), *self._names(head[2], lambda name: name in self._variables.index)]
        elif not head or not (names := self._names(head[3], lambda name: name in self._variables.index)):
            self._refuse(f"expected `probability ( child | parents )`, found {self._block.head[:40]!r}")
        if (twice := repeated(names)) is not None:
            self._refuse(f"{twice} comes twice in this family")
        try:
            return [self._variables.variable(name) for name in names]
        except UsageError as error:
            self._refuse(str(error))

    @staticmethod
    def _names(text: str, known: Callable[[str], bool]) -> list[str]:
        """A lone name may hold spaces."""
        return [text.strip()] if known(text.strip()) else names_in(text)

    def _statements(self) -> Iterator[re.Match[str]]:
        at, body = 0, self._block.body
        while statement := _ROW.match(body, at):
            yield statement
            at = statement.end()
        if rest := body[at:].strip():
            cause = f"expected a row such as `(yes, no) 0.1, 0.9;` for {self.name}, found {rest.splitlines()[0][:40]!r}"
            self._source.refuse(cause, self._block.body_start + at)

    def table(self) -> Factor:
        return Factor([*self._parents, self.child], self._entries(*self._rows()))

    def _rows(self) -> tuple[list[str], list[re.Match[str]]]:
        """The entries as written, and the statement that gives each row."""
        given: dict[int | str, re.Match[str]] = {}
        for statement in self._statements():
            if given.setdefault(statement[2] or self._row_of(statement), statement) is not statement:
                self._refuse(f"{self.name} has {statement[2] or f'the row ({statement[1][:80]})'} twice", statement)
        if "table" in given:
            if len(given) > 1 + ("default" in given):
                self._refuse(f"{self.name} has both a table and rows", given["table"])
            sources, words = [given["table"]] * self.rows, self._words(given["table"], self.rows * self.width)
            # The child changes slowest in such a table.
            words = [word for row in range(self.rows) for word in words[row :: self.rows]]
        else:
            sources = [given.get(row) or given.get("default") or self._missing(row) for row in range(self.rows)]
            words = [word for statement in sources for word in self._words(statement, self.width)]
        return words, sources

    def place_of(self, entry: int) -> Place:
        row = self._sources[entry // self.width]
        return self._source.place(self._block.body_start + row.start(), row[0].strip())

    @cached_property
    def _sources(self) -> list[re.Match[str]]:
        return self._rows()[1]

    def _row_of(self, statement: re.Match[str]) -> int:
        places, row = self._variables.places, 0
        if len(self._parents) == 1:
            names = self._names(statement[1], places[self._parents[0]].__contains__)
        else:
            names = names_in(statement[1])
            names = names if len(names) == len(self._parents) else bracketed_names_in(statement[1])
        if len(names) != len(self._parents):
            self._refuse(f"{self.name} has {len(self._parents)} parents, and this row names {len(names)}", statement)
        for parent, name in zip(self._parents, names, strict=True):
            if (state := places[parent].get(name)) is None:
                self._refuse(f"{self._variables.names[parent]} has no state {name[:40]!r}", statement)
            row = row * len(places[parent]) + state
        return row

    def _label(self, row: int) -> str:
        every = itertools.product(*(self._variables.states[parent] for parent in self._parents))
        return f"({', '.join(next(itertools.islice(every, row, None)))})"

    def _missing(self, row: int) -> NoReturn:
        lack = f"the row {self._label(row)}" if self._parents else "entries"
        self._refuse(f"the table of {self.name} has the wrong size: it lacks {lack}")

    def _words(self, statement: re.Match[str], needed: int) -> list[str]:
        words = statement[3].replace(",", " ").split()
        if len(words) != needed:
            part = "the table" if statement[2] == "table" else "this row"
            self._refuse(f"{part} of {self.name} has the wrong size: {len(words)} entries, not {needed}", statement)
        return words

    def _entries(self, words: list[str], sources: list[re.Match[str]]) -> "array[float]":
        try:
            entries = parse_entries(words)
        except UsageError as error:
            place = next(place for place, word in enumerate(words) if entry_fault(word))
            self._refuse(str(error), sources[place // self.width])
        if wrong := normalise_rows(entries, self.width):
            row, total = wrong
            given = f" given {self._label(row)}" if self._parents else ""
            self._refuse(f"the probabilities of {self.name}{given} sum to {total:.6g}, not 1", sources[row])
        return entries
