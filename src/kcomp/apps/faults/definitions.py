"""What an Open-PSA model defines, and which definition each name refers to."""

from collections.abc import Iterable
from typing import NoReturn

from kcomp.apps.faults.elements import CONTAINERS, Element

EVENTS = ("gate", "basic-event", "house-event")

_HOLDERS = (*CONTAINERS, "model-data")
_UNSUPPORTED = {
    "define-event-tree": "event trees",
    "define-initiating-event": "event trees",
    "define-initiating-event-group": "event trees",
    "define-consequence": "event trees",
    "define-consequence-group": "event trees",
    "define-rule": "event trees",
    "define-alignment": "missions in phases",
    "define-substitution": "substitutions",
    "define-extern-library": "external functions",
    "define-extern-function": "external functions",
}


class Definitions:
    """`names` has every definition in the files' order. A private one is named by its path, as in `Plant.Pumps.E1`.

    A member of a common-cause group is defined by its place there, and `groups` gives that group.
    """

    def __init__(self, elements: Iterable[Element]) -> None:
        self.names: dict[Element, str] = {}
        self.groups: dict[Element, Element] = {}
        self._found: dict[tuple[bool, str], Element] = {}  # by whether it is a parameter, and a path or public name
        pending = [(element, False) for element in elements][::-1]
        while pending:
            element, is_private = pending.pop()
            is_private = _is_private(element, is_private)
            if element.tag in _HOLDERS:
                pending += ((child, is_private) for child in reversed(element.children))
            elif element.tag == "define-CCF-group":
                for member in part_of(element, "members").expect():
                    if member.tag != "basic-event":
                        member.refuse(f"the members of a group are basic events, not <{member.tag[:40]}>")
                    self.groups[member] = element
                    self._define(member, is_private)
            elif element.tag.startswith("define-") and kind_of_definition(element) in (*EVENTS, "parameter"):
                self._define(element, is_private)
            elif element.tag in _UNSUPPORTED:
                element.refuse(f"{_UNSUPPORTED[element.tag]} are not supported, and this is <{element.tag}>")
            else:
                element.refuse(f"expected a definition, such as <define-gate>, and found <{element.tag[:40]}>")

    def _define(self, element: Element, is_private: bool) -> None:
        name, is_parameter = element["name"], element.tag == "define-parameter"
        path = element.scope + name
        self.names[element] = path if is_private else name
        for key in (f".{path}", self.names[element]):
            if (first := self._found.setdefault((is_parameter, key), element)) is not element:
                where = "" if first.file == element.file else f" of {first.file}"
                element.refuse(f"{name!r} is defined already, on line {first.line}{where}")

    def named(self, name: str, scope: str = "", is_parameter: bool = False) -> Element | None:
        """The container's own comes first, then a public one, and then those of the containers around it."""
        found = self._found.get((is_parameter, f".{scope}{name}")) or self._found.get((is_parameter, name))
        while scope and not found:
            scope = scope[: scope.rfind(".", 0, -1) + 1]
            found = self._found.get((is_parameter, f".{scope}{name}"))
        return found

    def referred_to(self, reference: Element) -> Element:
        kind = reference.attributes.get("type", "event") if reference.tag == "event" else reference.tag
        found = self.named(reference["name"], reference.scope, kind == "parameter")
        if found is None:
            reference.refuse(
                f"the {kind[:40]} {reference['name']!r} is not defined; is it in a file that is not given?"
            )
        if kind not in ("event", kind_of_definition(found)):
            reference.refuse(f"{reference['name']!r} is a {kind_of_definition(found)}, not a {kind[:40]}")
        reference.expect(0)
        return found

    def refuse_cycle(self, cycle: list[Element]) -> NoReturn:
        first, *others = (element for element in cycle if element in self.names)
        through = ", ".join(self.names[element] for element in others[:5])
        first.refuse(f"{self.names[first]!r} depends on itself{', through ' * bool(others)}{through}")


def kind_of_definition(definition: Element) -> str:
    return definition.tag.removeprefix("define-")


def part_of(element: Element, *tags: str) -> Element:
    parts = [child for child in element.children if child.tag in tags]
    if len(parts) != 1:
        element.refuse(f"this <{element.tag}> needs one <{tags[0]}>, and has {len(parts)}")
    return parts[0]


def _is_private(element: Element, by_default: bool) -> bool:
    if (role := element.attributes.get("role")) not in (None, "public", "private"):
        element.refuse(f"a role is public or private, not {str(role)[:40]!r}")
    return by_default if role is None else role == "private"
