from kcomp.obdd._decisions import Decisions
from kcomp.queries._nodes import Nodes

def circuit_of(diagrams: list[Decisions], orders: list[list[int]], decisions: bool) -> Nodes: ...
