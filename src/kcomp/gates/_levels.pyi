from kcomp.base._poll import Poller
from kcomp.obdd._plain import PlainDiagram
from kcomp.tdd._level import Level

def levels_along(diagram: PlainDiagram, kept: list[int], poller: Poller) -> tuple[list[Level], list[bool]]: ...
