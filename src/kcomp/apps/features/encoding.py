"""A feature model as clauses. Features are the variables 1 to n, and the models are its configurations."""

from collections.abc import Sequence
from typing import Any

from kcomp.apps.features.document import Document, Feature, Group
from kcomp.base import limits
from kcomp.base.errors import UsageError
from kcomp.cnf.domain import Domain
from kcomp.cnf.encoding import require
from kcomp.cnf.formula import make_cnf
from kcomp.cnf.gates import Gates
from kcomp.cnf.statements import Place, Stated, Statement


class FeatureModel(Stated):
    """What `read_cnf` gives for a feature model: a `CNF` that also knows its tree, attributes and lines."""

    _encodes = "feature model"

    def __init__(self, document: Document) -> None:
        if not isinstance(document, Document):
            raise UsageError("a feature model comes from kcomp.read_cnf")
        encoder, total = _Encoder(document), len(document.features)
        names = {variable: name for name, variable in document.number.items()}
        domain = Domain(encoder.gates.total, names, internal=range(total + 1, encoder.gates.total + 1))
        super().__init__(make_cnf(encoder.gates.clauses, domain), encoder.statements, encoder.gates.definitions)
        self._features = document.features

    @property
    def parents(self) -> dict[str, str | None]:
        """By feature, in document order. The root's is None."""
        return {own.name: self._features[own.parent - 1].name if own.parent else None for own in self._features}

    @property
    def attributes(self) -> dict[str, dict[str, Any]]:
        """By feature. A number is a Fraction."""
        from copy import deepcopy

        return {own.name: deepcopy(own.attributes) for own in self._features}


def features_of(subject: object) -> Sequence[Feature]:
    """Feature v is at v - 1. Empty for whatever has no tree."""
    return subject._features if isinstance(subject, FeatureModel) else ()


class _Encoder:
    def __init__(self, document: Document) -> None:
        self.gates, self._features = Gates(len(document.features)), document.features
        self.statements: list[Statement] = []
        self._clause([1], self._features[0].place, f"{self._features[0].name} is the root")
        for group in document.groups:
            try:
                self._group(group)
            except UsageError as error:
                group.place.refuse(str(error))
        for formula, place in document.constraints:
            limits.current().check()
            require(self.gates, formula, document.number)
            self._state(place, "")

    def _group(self, group: Group) -> None:
        parent, size = self._features[group.parent - 1].name, len(group.children)
        for child in group.children:
            name, _, place, _, kind = self._features[child - 1]
            self._clause([-child, group.parent], place, f"{name} needs its parent, {parent}")
            if kind == "mandatory":
                self._clause([-group.parent, child], place, f"{name} is mandatory in {parent}")
        least, most = {"or": (1, size), "alternative": (1, 1)}.get(group.kind, group.bounds)
        # Without their parent none holds, so this bound needs no condition.
        self.gates.require_between(0, most, group.children)
        self._state(group.place, f"{parent} allows at most {most} of this group")
        self.gates.require_between(least, size + 1, group.children, [-group.parent])
        self._state(group.place, f"{parent} needs at least {least} of this group")

    def _clause(self, clause: list[int], place: Place, meaning: str) -> None:
        self.gates.clauses.append(clause)
        self._state(place, meaning)

    def _state(self, place: Place, meaning: str) -> None:
        """The clauses since the last statement, if there are any."""
        if clauses := range(self.statements[-1].clauses.stop if self.statements else 0, len(self.gates.clauses)):
            self.statements.append(Statement(place, meaning, clauses))
