from typing import TypeVar

from kcomp.obdd._function import Function
from kcomp.search._ordered import OrderedFormula

_F = TypeVar("_F", bound=Function)

def build_top_down(problem: OrderedFormula, like: _F, memory: int) -> _F: ...
