from typing import TypeVar

from kcomp.compile._problem import Problem
from kcomp.obdd._function import Function

_F = TypeVar("_F", bound=Function)

def build_top_down(problem: Problem, like: _F, memory: int) -> _F: ...
