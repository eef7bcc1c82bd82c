from typing import TypeVar

from kcomp.obdd._function import Function
from kcomp.queries._nodes import Nodes

_F = TypeVar("_F", bound=Function)

def to_nodes(function: Function) -> Nodes: ...
def from_nodes(like: _F, nodes: Nodes) -> _F: ...
