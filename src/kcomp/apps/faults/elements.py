"""The elements of an Open-PSA file, with those of the files that it includes."""

import os
import re
from typing import NoReturn
from xml.parsers import expat

from kcomp.base import files, limits
from kcomp.base.errors import FormatError
from kcomp.formats.unsupported import refuse_if_binary
from kcomp.formats.xml_text import parse_xml

MOST_NESTING = 100_000
MOST_INCLUDE_DEPTH = 32
MOST_INCLUDES = 10_000

CONTAINERS = ("define-fault-tree", "define-component")

_LONGEST_SCOPE = 1000
_NOTES = ("label", "attributes")
_XINCLUDE = "http://www.w3.org/2001/XInclude include"
_ALL_CHILDREN = r"xpointer\(/(opsa-mef|\*)/\*\)"
_ELEMENTS_PER_CHECK = 1024


class Element:
    """`scope` is the path of the fault tree and components around it, as in `Plant.Pumps.`."""

    __slots__ = ("attributes", "children", "file", "line", "scope", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], file: str, line: int, scope: str) -> None:
        self.tag, self.attributes, self.file, self.line, self.scope = tag, attributes, file, line, scope
        self.children: list[Element] = []

    def __getitem__(self, key: str) -> str:
        return self.attributes.get(key, "").strip() or self.refuse(f"this <{self.tag}> has no {key}")

    def refuse(self, cause: str) -> NoReturn:
        raise FormatError(cause, self.file, self.line)

    def whole_number(self, key: str) -> int:
        if not re.fullmatch(r"\+?[0-9]{1,9}", self[key]):
            self.refuse(f"{key} must be a whole number of 0 or more, not {self[key][:40]!r}")
        return int(self[key])

    def truth(self) -> bool:
        if self["value"] not in ("true", "false", "1", "0"):
            self.refuse(f"value must be true or false, not {self['value'][:40]!r}")
        return self["value"] in ("true", "1")

    def expect(self, *counts: int) -> list["Element"]:
        """Its children, of which there must be one of these numbers, or with no number at least one."""
        if (len(self.children) not in counts) if counts else not self.children:
            needed = " or ".join(map(str, counts)) or "some"
            self.refuse(f"this <{self.tag}> holds {len(self.children)} elements, and needs {needed}")
        return self.children


def parse_elements(data: bytes, file: str) -> list[Element]:
    """What stands within <opsa-mef>, without labels and attributes."""
    document = Element("", {}, file, 1, "")
    refuse_if_binary(data, file)
    _Reader(file, document, (), []).read(data)
    if (root := document.children[0] if document.children else document).tag != "opsa-mef":
        root.refuse(f"expected <opsa-mef>, the root of an Open-PSA file, and found <{root.tag[:40]}>")
    return root.children


class _Reader:
    """`includers` are the files that led to this one, and `included` all that have been read so."""

    def __init__(self, file: str, parent: Element, includers: tuple[str, ...], included: list[str]) -> None:
        self._file, self._open = file, [parent]
        self._includers, self._included = (*includers, os.path.realpath(file)), included
        self._skipped = self._seen = 0
        self._parser = expat.ParserCreate(namespace_separator=" ")

    def read(self, data: bytes) -> None:
        parser = self._parser
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parse_xml(parser, data, self._file)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        parent, line = self._open[-1], self._parser.CurrentLineNumber
        self._seen += 1
        if self._seen % _ELEMENTS_PER_CHECK == 0:
            limits.current().check()
        if len(self._open) + self._skipped > MOST_NESTING:
            raise FormatError(f"elements may be nested {MOST_NESTING} deep at most", self._file, line)
        name = tag.rpartition(" ")[2]
        if self._skipped or name in _NOTES:
            self._skipped += 1
            return
        scope = f"{parent.scope}{parent['name']}." if parent.tag in CONTAINERS else parent.scope
        element = Element(name, attributes, self._file, line, scope)
        if len(scope) > _LONGEST_SCOPE:
            element.refuse(f"the names of the components around this may have {_LONGEST_SCOPE} characters in all")
        if tag == _XINCLUDE:
            self._include(element, parent)
            self._skipped = 1
        else:
            parent.children.append(element)
            self._open.append(element)

    def _end(self, _: str) -> None:
        if self._skipped:
            self._skipped -= 1
        else:
            self._open.pop()

    def _characters(self, text: str) -> None:
        if not self._skipped and not text.isspace():
            self._open[-1].refuse(f"text in <{self._open[-1].tag}> means nothing: {text.strip()[:40]!r}")

    def _include(self, element: Element, parent: Element) -> None:
        pointer, path = element.attributes.get("xpointer"), os.path.join(os.path.dirname(self._file), element["href"])
        if not (pointer is None or re.fullmatch(_ALL_CHILDREN, pointer)) or element.attributes.get("parse") == "text":
            element.refuse("only a whole XML file can be included, or xpointer(/opsa-mef/*) of one")
        if os.path.isabs(element["href"]) or not os.path.isfile(path):
            element.refuse(f"an included file is named by its path from this one, and there is no {element['href']!r}")
        if os.path.realpath(path) in self._includers:
            element.refuse(f"{path} includes itself, perhaps through other files")
        self._included.append(path)
        if len(self._includers) > MOST_INCLUDE_DEPTH or len(self._included) > MOST_INCLUDES:
            element.refuse(f"the limits are {MOST_INCLUDES} included files, nested {MOST_INCLUDE_DEPTH} deep")
        before = len(parent.children)
        _Reader(path, parent, self._includers, self._included).read(files.read_bytes(path))
        if parent.tag and (roots := parent.children[before:]) and (pointer or roots[0].tag == "opsa-mef"):
            parent.children[before:] = roots[0].children
