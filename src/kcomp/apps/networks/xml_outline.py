"""Checking XMLBIF and XDSL before pyAgrum sees them: it names no line, skips what it does not know, and can hang."""

import re
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from kcomp.apps.networks.model import entry_fault, table_size
from kcomp.base.errors import FormatError
from kcomp.formats.xml_text import parse_xml, xml_text

MAX_DEPTH = 100
_DOCTYPE = re.compile(r"<!DOCTYPE[^\[>]*+(?:\[[^\]]*+\])?\s*>")
_FAULTY_COMMENT = re.compile(r"<!- OUTCOME are not used[^<>\n]*+>")  # as pyAgrum 2.1 and 2.2 write it
_NO_LAYOUT = "<extensions><genie/></extensions>"  # without which pyAgrum refuses the file
_EXTENSIONS = re.compile(r"<extensions>.*</extensions>", re.DOTALL)


class Outline(NamedTuple):
    """`text` is the document without a DTD or GeNIe's layout, and `parents` are in the file's order."""

    text: str
    parents: dict[str, list[str]]
    is_pyagrums: bool


def outline_of(kind: str, data: bytes, file: str) -> Outline:
    whole = _FAULTY_COMMENT.sub("", xml_text(data, file))
    text = _EXTENSIONS.sub(lambda own: _NO_LAYOUT + _blank(own), _DOCTYPE.sub(_blank, whole, 1), 1)
    reader = _Reader(file)
    parse_xml(reader.parser, text.encode(), file)
    reader.check_sizes()
    is_pyagrums = kind == "XDSL" and bool(re.search(r'<genie [^>]{0,99}app="aGrUM', whole))
    parents = {table.child: table.parents for table in reader.tables}
    return Outline(f'<?xml version="1.0" encoding="UTF-8"?>{text}', parents, is_pyagrums)


def _blank(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")


class _Table:
    def __init__(self, line: int, child: str = "") -> None:
        self.line, self.child, self.parents, self.entries = line, child, list[str](), 0


class _Reader:
    def __init__(self, file: str) -> None:
        self._file, self._path, self._text = file, list[str](), list[str]()
        self._sizes, self._variable = dict[str, int](), ""
        self.tables: list[_Table] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._text.append

    def _refuse(self, cause: str, line: int | None = None) -> NoReturn:
        raise FormatError(cause, self._file, line or self.parser.CurrentLineNumber)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._path) == MAX_DEPTH:
            self._refuse(f"elements are nested deeper than the limit of {MAX_DEPTH}")
        if self._path[-1:] == ["nodes"] and tag != "cpt":
            self._refuse(f"only nodes with a whole table (cpt) are supported, and this is a {tag[:40]} node")
        if tag == "dynamic" or attributes.get("dynamic"):
            self._refuse("dynamic networks are not supported: unroll this one first")
        if tag == "VARIABLE" and attributes.get("TYPE", "nature") not in ("nature", "discrete", "chance"):
            self._refuse(f"only chance variables are supported, and this is a {attributes['TYPE'][:40]} variable")
        if tag == "cpt":
            self._declare(attributes.get("id", ""))
        if tag in ("cpt", "DEFINITION", "PROBABILITY"):
            self.tables.append(_Table(self.parser.CurrentLineNumber, attributes.get("id", "")))
        self._path.append(tag)
        self._text.clear()

    def _declare(self, name: str) -> None:
        if name in self._sizes:
            self._refuse(f"variable {name[:40]} is declared twice")
        self._variable, self._sizes[name] = name, 0

    def _end(self, tag: str) -> None:
        self._path.pop()
        text = "".join(self._text).strip()
        if tag == "NAME" and self._path[-1:] == ["VARIABLE"]:
            self._declare(text)
        elif tag in ("OUTCOME", "state") and self._sizes:
            self._sizes[self._variable] += 1
        elif tag == "FOR" and self.tables:
            self.tables[-1].child = text
        elif tag in ("GIVEN", "parents") and self.tables:
            self.tables[-1].parents += [text] if tag == "GIVEN" else text.split()
        elif tag in ("TABLE", "probabilities") and self.tables:
            if fault := next(filter(None, map(entry_fault, dict.fromkeys(text.split()))), None):
                self._refuse(fault)
            self.tables[-1].entries = len(text.split())

    def check_sizes(self) -> None:
        seen = set()
        for table in self.tables:
            if table.child in seen:
                self._refuse(f"{table.child[:40]} has a second table", table.line)
            seen.add(table.child)
            for name in (table.child, *table.parents):
                if name not in self._sizes:
                    self._refuse(f"there is no variable {name[:40]!r}", table.line)
            if table.entries != (needed := table_size(self._sizes[name] for name in (table.child, *table.parents))):
                self._refuse(f"the table of {table.child[:40]} has {table.entries} entries, not {needed}", table.line)
