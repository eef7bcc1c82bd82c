"""FeatureIDE's XML."""

import re
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn
from xml.parsers import expat

from kcomp.apps.features.document import Constraint, Document, Group
from kcomp.base import limits
from kcomp.base.errors import FormatError, warn
from kcomp.cnf import logic
from kcomp.cnf.logic import Formula
from kcomp.cnf.statements import Place
from kcomp.formats.xml_text import parse_xml

_MOST_NESTING = 100_000
_LONGEST_TEXT = 2000  # of a constraint, as it is quoted back
_NOTES = ("description", "graphics", "tags", "property")
_FEATURES = ("and", "or", "alt", "feature")
_TERMS = ("var", "not", "conj", "disj", "imp", "eq", "atmost1")
_SECTIONS = ("struct", "constraints")
_SETTINGS = ("properties", "calculations", "comments", "featureOrder")
_CHILDREN = {
    "": ("featureModel", "extendedFeatureModel"),
    "featureModel": (*_SECTIONS, *_SETTINGS),
    "extendedFeatureModel": (*_SECTIONS, *_SETTINGS),
    "struct": _FEATURES,
    "constraints": ("rule",),
    **dict.fromkeys(_FEATURES, (*_FEATURES, "attribute")),
    **dict.fromkeys(("rule", *_TERMS[1:]), _TERMS),
}
_ARITIES = {"rule": 1, "not": 1, "imp": 2, "eq": 2}
_SIGNS = {"conj": " & ", "disj": " | ", "imp": " => ", "eq": " <=> ", "atmost1": ", "}


class _Term(NamedTuple):
    """`text` is in UVL's notation. Unless it `is_tight`, it needs brackets within another."""

    tag: str
    formula: Formula
    text: str
    is_tight: bool


class _Element(NamedTuple):
    tag: str
    line: int
    variable: int
    groups: dict[str, Group]
    terms: list[_Term]
    text: list[str]


def parse_featureide(data: bytes, file: str) -> Document:
    reader = _Reader(file)
    parse_xml(reader.parser, data, file)
    reader.model.check(file)
    return reader.model


class _Reader:
    def __init__(self, file: str) -> None:
        self.model, self.parser, self._file = Document(), expat.ParserCreate(), file
        self._open = [_Element("", 1, 0, {}, [], [])]
        self._skipped = 0  # the depth within an element that has no bearing on the configurations
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._characters

    def _refuse(self, cause: str) -> NoReturn:
        raise FormatError(cause, self._file, self.parser.CurrentLineNumber)

    def _characters(self, text: str) -> None:
        if not self._skipped and self._open[-1].tag == "var":
            self._open[-1].text.append(text)
        elif not self._skipped and text.strip():
            self._refuse(f"text in <{self._open[-1].tag}> means nothing: {text.strip()[:40]!r}")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        limits.current().check()
        parent, variable = self._open[-1], 0
        if len(self._open) + self._skipped > _MOST_NESTING:
            self._refuse(f"elements may be nested {_MOST_NESTING} deep at most")
        if not self._skipped and tag not in (*_CHILDREN.get(parent.tag, ()), *(_NOTES if parent.tag else ())):
            within = f"within <{parent.tag}>" if parent.tag else "as the root of a FeatureIDE model"
            self._refuse(f"<{tag[:40]}> is not supported {within}")
        if self._skipped or tag in (*_NOTES, *_SETTINGS):
            self._skipped += 1
            return
        if tag in _FEATURES:
            variable = self._feature(tag, attributes, parent)
        elif tag == "attribute" and "value" in attributes:
            self.model.features[parent.variable - 1].attributes[self._name(tag, attributes)] = _value(attributes)
        self._open.append(_Element(tag, self.parser.CurrentLineNumber, variable, {}, [], []))

    def _name(self, tag: str, attributes: dict[str, str]) -> str:
        return attributes.get("name", "").strip() or self._refuse(f"this <{tag}> has no name")

    def _flag(self, key: str, attributes: dict[str, str]) -> bool:
        value = attributes.get(key, "false")
        if value.strip().lower() not in ("true", "false"):
            self._refuse(f"{key} is true or false, not {value[:40]!r}")
        if value != "true" == value.strip().lower():
            place = f"{self._file}: line {self.parser.CurrentLineNumber}"
            warn(f"{place}: FeatureIDE takes {key}={value!r} as false, and so does kcomp; for true, write 'true'")
        return value == "true"

    def _feature(self, tag: str, attributes: dict[str, str], parent: _Element) -> int:
        name, group = self._name(tag, attributes), None
        if parent.variable:
            in_and = "mandatory" if self._flag("mandatory", attributes) else "optional"
            kind = {"and": in_and, "feature": in_and, "or": "or", "alt": "alternative"}[parent.tag]
            if kind not in parent.groups:
                parent.groups[kind] = Group(parent.variable, kind, self.model.features[parent.variable - 1].place, [])
                self.model.groups.append(parent.groups[kind])
            group = parent.groups[kind]
        place = Place(self._file, self.parser.CurrentLineNumber, f'<{tag} name="{name}">')
        return self.model.add(name, group, place, {"abstract": True} if self._flag("abstract", attributes) else {})

    def _end(self, tag: str) -> None:
        if self._skipped:
            self._skipped -= 1
            return
        element = self._open.pop()
        place, terms = Place(self._file, element.line, ""), element.terms
        if tag == "rule" and not terms:
            return
        if len(terms) != _ARITIES.get(tag, len(terms)) or (tag in _SIGNS and not terms):
            place.refuse(f"this <{tag}> holds {len(terms)} terms, and needs {_ARITIES.get(tag, 'some')}")
        if tag == "rule":
            self.model.constraints.append(Constraint(terms[0].formula, place._replace(text=terms[0].text)))
        elif tag == "var":
            name = "".join(element.text).strip()
            self._open[-1].terms.append(
                _Term(tag, logic.variable(name), name if name.isidentifier() else f'"{name}"', True)
            )
        elif tag in _TERMS:
            self._open[-1].terms.append(_joined(tag, terms))


def _joined(tag: str, terms: list[_Term]) -> _Term:
    operands = [term.formula for term in terms]
    is_plain = tag in ("conj", "disj")
    texts = [term.text if term.is_tight or (is_plain and term.tag == tag) else f"({term.text})" for term in terms]
    text = _SIGNS.get(tag, "").join(texts)
    text = text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}\N{HORIZONTAL ELLIPSIS}"
    if tag == "not":
        return _Term(tag, ~operands[0], f"!{text}", True)
    if tag == "atmost1":
        return _Term(tag, logic.at_most(1, operands), f"atmost1({text})", True)
    if is_plain:
        return _Term(tag, (logic.all_of if tag == "conj" else logic.any_of)(operands), text, False)
    return _Term(tag, (Formula.implies if tag == "imp" else Formula.iff)(*operands), text, False)


def _value(attributes: dict[str, str]) -> Any:
    value, kind = attributes["value"].strip(), attributes.get("type", "").lower()
    if kind == "boolean":
        return value.lower() == "true"
    is_number = kind != "string" and re.fullmatch(
        r"[-+]?([0-9]{1,50}\.?[0-9]{0,50}|\.[0-9]{1,50})([eE][-+]?[0-9]{1,3})?", value
    )
    return Fraction(value) if is_number else value
