from typing import TypeVar

from kcomp.ddnnf._nodes import Nodes
from kcomp.obdd._function import Function

_F = TypeVar("_F", bound=Function)

def to_nodes(function: Function) -> Nodes: ...
def from_nodes(like: _F, nodes: Nodes) -> _F: ...
