from kcomp.base._poll import Poller
from kcomp.obdd._decisions import Decisions
from kcomp.tdd._level import Level

def levels_along(diagram: Decisions, kept: list[int], poller: Poller) -> tuple[list[Level], list[bool]]: ...
