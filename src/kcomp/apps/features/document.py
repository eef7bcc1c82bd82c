"""A feature model as it was written, in whichever format."""

from typing import Any, NamedTuple

from kcomp.base.errors import FormatError
from kcomp.cnf.logic import Formula, names_in
from kcomp.cnf.statements import Place

MOST_FEATURES = 1 << 20


class Feature(NamedTuple):
    """`parent` is a variable or 0, and `kind` its group's or `root`. A number among `attributes` is a Fraction."""

    name: str
    parent: int
    place: Place
    attributes: dict[str, Any]
    kind: str


class Group(NamedTuple):
    """`kind` is `mandatory`, `optional`, `or`, `alternative`, or `cardinality` with its `bounds`."""

    parent: int
    kind: str
    place: Place
    children: list[int]
    bounds: tuple[int, int] = (0, MOST_FEATURES)


class Constraint(NamedTuple):
    formula: Formula
    place: Place


class Document:
    """Feature v is `features[v - 1]`, in document order."""

    def __init__(self) -> None:
        self.features: list[Feature] = []
        self.groups: list[Group] = []
        self.constraints: list[Constraint] = []
        self.number: dict[str, int] = {}

    def add(self, name: str, group: Group | None, place: Place, attributes: dict[str, Any]) -> int:
        """Without a group, it is the root. Returns its variable."""
        if group is None and self.features:
            place.refuse(f"{name!r} would be a second root, after {self.features[0].name!r}")
        if name in self.number:
            first = self.features[self.number[name] - 1].place
            place.refuse(f"there is already a feature {name!r}, on line {first.line}")
        if len(self.features) == MOST_FEATURES:
            place.refuse(f"the limit is {MOST_FEATURES} features")
        parent, kind = (group.parent, group.kind) if group else (0, "root")
        self.features.append(Feature(name, parent, place, attributes, kind))
        self.number[name] = len(self.features)
        if group:
            group.children.append(len(self.features))
        return len(self.features)

    def check(self, file: str) -> None:
        """Once all is read."""
        if not self.features:
            raise FormatError("the model has no features", file, 1)
        for formula, place in self.constraints:
            for name in names_in(formula):
                if name not in self.number:
                    from difflib import get_close_matches

                    hints = [f"; did you mean {close!r}?" for close in get_close_matches(str(name), self.number, 1)]
                    place.refuse(f"the constraint names {name!r}, which is no feature{''.join(hints)}")
