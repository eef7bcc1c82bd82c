"""The Open-PSA Model Exchange Format: from its definitions to the gates under one top event."""

from collections.abc import Iterable
from typing import NamedTuple

from kcomp.apps.faults.definitions import EVENTS, Definitions, kind_of_definition
from kcomp.apps.faults.elements import Element, parse_elements
from kcomp.apps.faults.probabilities import Values
from kcomp.apps.readers import MISSION_TIME, TOP
from kcomp.base import files, stats
from kcomp.base.errors import FormatError, UsageError, some_of, warn
from kcomp.cnf.graph import GateGraph, uses_first

DEFAULT_MISSION_TIME = 8760.0  # hours: a year, as in SCRAM

_REFERENCES = ("event", *EVENTS)
# How many formulas each takes, where no number means one or more.
_CONNECTIVES: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("and", "or", "nand", "nor", "xor", "atleast", "cardinality"), ()),
    **{"not": (1,), "iff": (2,), "imply": (2,), "constant": (0,)},
}


class FaultGates(NamedTuple):
    """Basic event v is the graph's input v, and is at v - 1 in the lists. `root` is the literal of the `top` gate.

    If some event has no probability there are none, and `lack` says which.
    """

    graph: GateGraph
    root: int
    top: str
    events: list[str]
    probabilities: list[float]
    lack: FormatError | None


def read_fault_gates(paths: list[files.Path], top: str | None, mission_time: float | None) -> FaultGates:
    """From the files of one model."""
    with stats.stage("reading"):
        elements = [own for path in paths for own in parse_elements(files.read_bytes(path), files.display_name(path))]
        return fault_gates(elements, files.display_name(paths[0]), TOP.checked(top), MISSION_TIME.checked(mission_time))


def fault_gates(elements: Iterable[Element], file: str, top: str | None, mission_time: float | None) -> FaultGates:
    definitions, uses = Definitions(elements), dict[Element, list[Element]]()

    def operands(element: Element) -> list[Element]:
        if element not in uses:
            uses[element] = _operands(element, definitions)
        return uses[element]

    gates = [element for element in definitions.names if element.tag == "define-gate"]
    order = uses_first(gates, operands, definitions.refuse_cycle)
    root = _top(gates, {own for used in uses.values() for own in used}, definitions, file, top)
    order = order if top is None else uses_first([root], operands, definitions.refuse_cycle)
    values = Values(definitions, DEFAULT_MISSION_TIME if mission_time is None else mission_time)
    events = _Events(definitions, set(order), values)
    if mission_time is not None and not values.is_timed:
        warn("--mission-time (mission_time=) has no effect: no probability depends on it")
    graph, literals = GateGraph(len(events.names)), dict[Element, int]()
    for element in order:
        if element in events.causes:
            literals[element] = graph.disjunction(events.causes[element])
        else:
            literals[element] = _gate(graph, element, [literals[own] for own in uses[element]])
    probabilities = [] if events.lack else events.probabilities
    return FaultGates(graph, literals[root], definitions.names[root], events.names, probabilities, events.lack)


def _operands(element: Element, definitions: Definitions) -> list[Element]:
    """A reference is replaced by what it refers to."""
    if element not in definitions.names:
        if element.tag not in _CONNECTIVES:
            element.refuse(f"expected a formula, such as <and> or <gate>, and found <{element.tag[:40]}>")
        element.expect(*_CONNECTIVES[element.tag])
    elif element.tag == "define-gate":
        element.expect(1)
    elif element.tag != "define-house-event":
        return []
    elif [own.tag for own in element.children] not in ([], ["constant"]):
        element.refuse("a house event holds one <constant>, or nothing")
    return [definitions.referred_to(own) if own.tag in _REFERENCES else own for own in element.children]


def _top(gates: list[Element], used: set[Element], definitions: Definitions, file: str, top: str | None) -> Element:
    if not gates:
        raise FormatError("no gate is defined", file, 1)
    unused = [gate for gate in gates if gate not in used]
    choices = some_of([definitions.names[gate] for gate in unused])
    if top is None and len(unused) > 1:
        raise UsageError(f"{file} has {len(unused)} top events; choose one with --top (top=): {choices}")
    chosen = unused[0] if top is None else definitions.named(top)
    if chosen is None or chosen.tag != "define-gate":
        raise UsageError(f"{file} has no gate {top!r}; those that no other uses are {choices}")
    return chosen


class _Events:
    """The independent events, in the order of their definitions. `causes` has those that make each basic event fail."""

    def __init__(self, definitions: Definitions, needed: set[Element], values: Values) -> None:
        self.names, self.probabilities, self.causes = list[str](), list[float](), dict[Element, list[int]]()
        self.lack: FormatError | None = None
        for element, name in definitions.names.items():
            if element not in needed or element in self.causes or kind_of_definition(element) != "basic-event":
                continue
            if group := definitions.groups.get(element):
                from kcomp.apps.faults.common_causes import causes_of

                for members, probability in causes_of(group, values).items():
                    if not needed.isdisjoint(members):
                        self._add(f"[{' '.join(definitions.names[own] for own in members)}]", probability, members)
            elif element.children:
                self._add(name, values.probability(element, f"the probability of {name!r}"), [element])
            else:
                self.lack = self.lack or FormatError(f"{name!r} has no probability", element.file, element.line)
                self._add(name, 0, [element])

    def _add(self, name: str, probability: float, failing: Iterable[Element]) -> None:
        self.names.append(name)
        self.probabilities.append(probability)
        for element in failing:
            self.causes.setdefault(element, []).append(len(self.names))


def _gate(graph: GateGraph, element: Element, inputs: list[int]) -> int:
    tag = element.tag
    if tag in ("and", "nand"):
        return graph.conjunction(inputs) * (1 if tag == "and" else -1)
    if tag in ("or", "define-gate", "define-house-event", "nor", "not"):
        return graph.disjunction(inputs) * (-1 if tag in ("nor", "not") else 1)
    if tag in ("xor", "iff"):
        return graph.parity(inputs) * (1 if tag == "xor" else -1)
    if tag == "imply":
        return graph.disjunction([-inputs[0], inputs[1]])
    if tag == "constant":
        return graph.true if element.truth() else -graph.true
    terms = [(1, literal) for literal in inputs]
    too_many = graph.at_least(element.whole_number("max") + 1, terms) if tag == "cardinality" else -graph.true
    return graph.conjunction([graph.at_least(element.whole_number("min"), terms), -too_many])
