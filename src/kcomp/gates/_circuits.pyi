from kcomp.obdd._plain import PlainDiagram
from kcomp.queries._nodes import Nodes

def circuit_of(diagrams: list[PlainDiagram], orders: list[list[int]], decisions: bool) -> Nodes: ...
